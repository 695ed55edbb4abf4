heddle_tests(job heddle::job external::udunits)
