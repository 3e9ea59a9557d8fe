--- The product's version, which the build gives the kernel.
return require("ffi").string(require("moonwarp_bindings.kernel").C.mw_version())
