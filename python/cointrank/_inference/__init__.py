"""What all rank tests share: the path from a procedure to its verdicts, the bootstrap, results."""
