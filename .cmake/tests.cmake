# Registers every C test and every spec with CTest, and builds the benchmarks and the C examples.
# A test is named after its file (tests/queues/tree_test.c is queues_tree_test) and has the file's
# path as its label, by which tests/run chooses.

function(name_after source result)
  string(REGEX REPLACE "^tests/|\\.[a-z]+$" "" name ${source})
  string(REPLACE / _ name ${name})
  set(${result} ${name} PARENT_SCOPE)
endfunction()

function(add_program name source folder library)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ${library} m)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
endfunction()

macro(find_sources result pattern)
  file(GLOB_RECURSE ${result} CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${pattern})
endmacro()

find_sources(c_tests tests/*_test.c)
foreach(source ${c_tests})
  name_after(${source} name)
  add_program(${name} ${source} tests moonwarp_objects)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS ${source} TIMEOUT 400)
endforeach()

# This test makes each allocation fail in turn.
foreach(allocator malloc calloc realloc aligned_alloc posix_memalign strdup mmap)
  target_link_options(core_allocation_test PRIVATE LINKER:--wrap=${allocator})
endforeach()

# A spec starts this under mpirun. It links the library, since the plug-in is found beside that.
if(TARGET moonwarp_mpi)
  add_program(ranks_network tests/ranks/network.c tests "moonwarp;MPI::MPI_C;Threads::Threads")
  add_dependencies(ranks_network moonwarp_mpi)
endif()

find_sources(benchmarks tests/bench/*.c)
foreach(source ${benchmarks})
  name_after(${source} name)
  add_program(${name} ${source} tests moonwarp_objects)
endforeach()

find_sources(examples examples/*.c)
list(APPEND examples tests/packaging/consumer.c tests/compat/programs/c_api.c)
foreach(source ${examples})
  name_after(${source} name)
  add_program(${name} ${source} examples moonwarp)
  target_include_directories(${name} PRIVATE core)
endforeach()
target_sources(compat_programs_c_api PRIVATE tests/compat/programs/c_declarations.c)

find_program(BUSTED_PROGRAM busted)
set(spec_environment MOONWARP_BUILD=${PROJECT_BINARY_DIR})
if(MOONWARP_SANITIZE MATCHES address)
  # luajit is not instrumented, so the runtime must be loaded ahead of it. Every program that a
  # spec starts inherits that, and their leaks are not ours: the C tests look for leaks.
  execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
                  OUTPUT_VARIABLE asan_runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(APPEND spec_environment LD_PRELOAD=${asan_runtime}
       ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1)
endif()

find_sources(specs tests/*_spec.lua)
foreach(source ${specs})
  name_after(${source} name)
  add_test(NAME ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
           COMMAND ${LUAJIT_PROGRAM} ${BUSTED_PROGRAM} --ignore-lua --output plainTerminal ${source})
  set_tests_properties(${name} PROPERTIES LABELS ${source} TIMEOUT 400
                       ENVIRONMENT "${spec_environment}")
endforeach()

# These build a product of their own. tests/run takes them only if they are named, as by .ci/run.
set_property(TEST packaging_launcher_spec packaging_rock_spec APPEND PROPERTY LABELS on_request)

# CTest starts the costliest tests first, so that no core idles at the end, but a new build tree
# knows no costs. These are the tests that take over 8 s; the cost only has to put them ahead.
set_tests_properties(ranks_answers_spec packaging_rock_spec PROPERTIES COST 60)
set_tests_properties(
  docs_examples_spec engines_random_spec engines_soak_spec experiment_examples_spec
  measuring_hidden_state_spec process_engines_spec queues_engines_spec ranks_cluster_test
  ranks_network_spec repl_terminal_spec report_answers_spec schedulers_models_spec
  simulation_random_spec simulation_stepping_spec snapshot_resume_spec
  PROPERTIES COST 15)
