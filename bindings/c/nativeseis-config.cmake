# find_package(nativeseis) gives the target nativeseis::nativeseis.
if(NOT TARGET nativeseis::nativeseis)
  get_filename_component(nativeseis_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(nativeseis::nativeseis SHARED IMPORTED)
  set_target_properties(nativeseis::nativeseis PROPERTIES
    IMPORTED_LOCATION "${nativeseis_PREFIX}/lib/libnativeseis.so"
    INTERFACE_INCLUDE_DIRECTORIES "${nativeseis_PREFIX}/include")
endif()
