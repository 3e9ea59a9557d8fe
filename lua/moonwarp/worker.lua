--- The entry point of a worker's Lua state. It runs on that worker's thread, once for each request.
local buffer = require "string.buffer"
local runtime = require "moonwarp.worker.runtime"
require "moonwarp" -- before a file beside the model could take its name

-- The defaults suit one small program; a model's handlers multiply the paths through one loop.
jit.opt.start("maxtrace=16000", "maxmcode=32768", "sizemcode=64", "maxside=2000", "maxrecord=16000")
jit.opt.start("maxsnap=2000", "maxirconst=2000", "loopunroll=60", "hotexit=30")

---@param context_address number
---@param bytes string
---@return string
return function(context_address, bytes)
  runtime.attach(context_address)
  local request = buffer.decode(bytes)
  local elsewhere = request.worker and request.worker ~= runtime.context.worker
  local action = require("moonwarp.worker." .. request.module)[request.action]
  return buffer.encode(not elsewhere and action(request) or false)
end
