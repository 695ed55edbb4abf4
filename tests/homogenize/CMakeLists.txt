heddle_tests(homogenize heddle::homogenize OpenMP::OpenMP_CXX)
