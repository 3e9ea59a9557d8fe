# Writes the FFI declarations to OUTPUT as the bytes of a C array: what the headers under ROOT hold
# between their "ffi: begin" and "ffi: end" comments. Headers that others build on come first.
file(GLOB_RECURSE others RELATIVE ${ROOT} ${ROOT}/queues/*.h ${ROOT}/core/*.h
     ${ROOT}/bindings/*.h)
set(headers queues/event.h queues/queue.h core/moonwarp.h core/worker/plan.h ${others})
list(REMOVE_DUPLICATES headers)

set(text "")
foreach(header ${headers})
  file(READ ${ROOT}/${header} source)
  if(source MATCHES "/\\* ffi: begin \\*/(.*)/\\* ffi: end \\*/")
    string(APPEND text "${CMAKE_MATCH_1}")
  endif()
endforeach()

string(HEX "${text}" bytes)
string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
file(WRITE ${OUTPUT} "${bytes}\n")
