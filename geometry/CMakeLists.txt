heddle_module(geometry EXCEPT helpers
  PRIVATE Boost::headers OpenMP::OpenMP_CXX pugixml::pugixml PNG::PNG TIFF::TIFF ZLIB::ZLIB
    external::cgal)
heddle_helper(hdf5 geometry external::hdf5 fmt::fmt)
