--- Lua's own `next`. On a worker the global of that name is the sandbox's, and a model may use the
--- name for anything, so a module that can load after setup has begun takes the function from here.
--- A worker loads this module first.
return { next = next }
