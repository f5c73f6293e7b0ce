cmake_minimum_required(VERSION 3.20...4.0)
project(cointrank LANGUAGES CXX)

option(COINTRANK_WERROR "Treat compiler warnings as errors" OFF)
option(COINTRANK_SYSTEM_EIGEN "Use the system's Eigen instead of the build requirement" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)
if(COINTRANK_SYSTEM_EIGEN)
  find_package(Eigen3 3.4 CONFIG REQUIRED)
else()
  # A plain search would prefer a system copy, and so hide a broken build requirement.
  find_package(Eigen3 3.4 CONFIG REQUIRED
    PATHS ${CMAKE_PREFIX_PATH} ${Python_SITELIB}
    PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake
    NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
endif()

if(MSVC)
  add_compile_options(/W3 /bigobj $<$<BOOL:${COINTRANK_WERROR}>:/WX>)
else()
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -fno-math-errno
    $<$<BOOL:${COINTRANK_WERROR}>:-Werror>)
endif()
include_directories(cpp)

add_library(core STATIC
  cpp/equations/equation.cpp
  cpp/equations/error_correction.cpp
  cpp/equations/long_run_variance.cpp
  cpp/equations/unit_roots.cpp
  cpp/filtering/drift.cpp
  cpp/filtering/kalman.cpp
  cpp/forecasting/identities.cpp
  cpp/forecasting/member.cpp
  cpp/forecasting/seasons.cpp
  cpp/forecasting/shrunk.cpp
  cpp/forecasting/smoothing.cpp
  cpp/monitoring/false_alarms.cpp
  cpp/monitoring/watch.cpp
  cpp/regimes/changes.cpp
  cpp/regression/estimates.cpp
  cpp/regression/known_breaks.cpp
  cpp/regression/local_variances.cpp
  cpp/regression/moments.cpp
  cpp/regression/normalize.cpp
  cpp/regression/reduced_rank.cpp
  cpp/regression/regressors.cpp
  cpp/regression/triangle.cpp
  cpp/regression/weights.cpp
  cpp/regression/whiten.cpp
  cpp/scan/exact_dates.cpp
  cpp/scan/scan.cpp
  cpp/scan/tails.cpp
  cpp/simulation/autoregression.cpp
  cpp/simulation/limits.cpp
  cpp/simulation/random.cpp
  cpp/support/dispatch.cpp
  cpp/support/interrupt.cpp
  cpp/support/memory.cpp
  cpp/support/threads.cpp
  cpp/wald/gls.cpp
  cpp/wald/sup_wald.cpp
  cpp/wald/wald.cpp)
target_link_libraries(core PUBLIC Eigen3::Eigen Threads::Threads)
target_compile_definitions(core PUBLIC EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)

# The kernels are compiled once for each instruction set, each time into a namespace of its own.
function(add_kernel name)
  add_library(kernel_${name} OBJECT
    cpp/regimes/kernel.cpp cpp/regression/kernel.cpp cpp/scan/kernel.cpp
    cpp/support/kernels.cpp cpp/wald/kernel.cpp)
  target_compile_definitions(kernel_${name} PRIVATE COINTRANK_TARGET=${name})
  target_compile_options(kernel_${name} PRIVATE ${ARGN})
  target_sources(core PRIVATE $<TARGET_OBJECTS:kernel_${name}>)
endfunction()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Unrolled in full, the fixed-size scans take a third less time.
  set_source_files_properties(cpp/scan/kernel.cpp PROPERTIES COMPILE_OPTIONS
    "$<$<CONFIG:Release>:--param=max-completely-peeled-insns=4000;--param=max-completely-peel-times=24;--param=max-peel-branches=400>")
endif()

add_kernel(baseline)
# Ask the compiler, not the build machine: cross and universal builds target other processors.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #if !defined(__x86_64__) || !defined(__GNUC__)
  #error
  #endif
  int main() { return __builtin_cpu_supports("avx512f"); }
]] COINTRANK_X86_KERNELS)
if(COINTRANK_X86_KERNELS)
  add_kernel(avx2 -mavx2 -mfma -ffp-contract=fast)
  add_kernel(avx512 -mavx512f -mfma -ffp-contract=fast)
  target_compile_definitions(core PRIVATE COINTRANK_X86_KERNELS)
endif()

pybind11_add_module(_core NO_EXTRAS
  cpp/bindings/wald.cpp
  cpp/bindings/draws.cpp
  cpp/bindings/equations.cpp
  cpp/bindings/filtering.cpp
  cpp/bindings/fits.cpp
  cpp/bindings/forecasting.cpp
  cpp/bindings/interpreter.cpp
  cpp/bindings/module.cpp
  cpp/bindings/monitoring.cpp)
target_link_libraries(_core PRIVATE core)

# Compiled in a few large units, the files share Eigen's and pybind11's templates, which halves the
# build. clang-tidy needs a command for each file.
if(NOT CMAKE_EXPORT_COMPILE_COMMANDS)
  set_target_properties(core _core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 18)
endif()
install(TARGETS _core LIBRARY DESTINATION cointrank)
