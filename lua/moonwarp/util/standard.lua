--- Lua's own `next`. A model or a script may use the global of that name for anything, and on a
--- worker it is the sandbox's. A worker loads this module before the sandbox replaces `pairs`.
return { next = (pairs {}) }
