# Writes vars_structural.csv for the tests. Run it from this folder: Rscript vars_structural.R
# It needs the packages vars and urca, which ship both data sets.
suppressMessages(library(vars))
data(Canada)
data(denmark)

rows <- function(case, name, values) {
  data.frame(case, name, value = sprintf("%.10g", as.vector(t(values))))
}

structural <- function(case, johansen, short_run, long_run, over) {
  # vars reads the rank back from the call, so it must stand there as a number.
  fit <- SVEC(johansen, LR = long_run, SR = short_run, r = 1, lrtest = over, boot = FALSE,
              max.iter = 5000, conv.crit = 1e-12)
  rbind(
    rows(case, "impact", fit$SR),
    rows(case, "long_run", fit$LR),
    rows(case, "responses", Phi(fit, nstep = 8)[, , 9]),
    rows(case, "shares", t(sapply(fevd(fit, n.ahead = 8), function(own) own[8, ]))),
    if (over) rows(case, "test", with(fit$LRover, c(statistic, parameter, p.value)))
  )
}

set.seed(1)
free <- matrix(NA, 4, 4)

# The labour market of Breitung, Brueggemann and Luetkepohl (2004).
canadian <- ca.jo(Canada[, c("prod", "e", "U", "rw")], ecdet = "trend", K = 3, spec = "transitory")
short_run <- long_run <- free
short_run[4, 2] <- 0
long_run[1, 2:4] <- 0
long_run[, 4] <- 0
table <- structural("canadian", canadian, short_run, long_run, FALSE)
long_run[3, 3] <- 0
table <- rbind(table, structural("canadian over", canadian, short_run, long_run, TRUE))

money <- as.matrix(denmark[, c("LRM", "LRY", "IBO", "IDE")])
danish <- ca.jo(money, ecdet = "const", K = 2, season = 4, spec = "transitory")
short_run <- long_run <- free
long_run[, 1] <- 0
long_run[2, 3:4] <- 0
short_run[3, 4] <- 0
table <- rbind(table, structural("danish", danish, short_run, long_run, FALSE))
short_run[2, 4] <- 0
table <- rbind(table, structural("danish over", danish, short_run, long_run, TRUE))

levels <- VAR(money, p = 2, type = "const", season = 4)
instant <- causality(levels, cause = c("IBO", "IDE"))$Instant
table <- rbind(table, rows("danish", "instantaneous", with(instant, c(statistic, parameter, p.value))))

write.csv(table, "vars_structural.csv", row.names = FALSE, quote = FALSE)
