add_library(moonwarp_mpi MODULE mpi.c)
target_compile_definitions(moonwarp_mpi PRIVATE MW_VERSION="${PROJECT_VERSION}")
target_link_libraries(moonwarp_mpi PRIVATE MPI::MPI_C Threads::Threads)
set_target_properties(moonwarp_mpi PROPERTIES PREFIX "" OUTPUT_NAME mpi
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/moonwarp)
