--- Gives each sample of a result the field `histogram`. It is built only when it is asked for, and
--- is left out of `pairs`, so that results stay small and readable.
local ffi = require "ffi"
require "moonwarp_bindings.kernel"

---@class mw.Bucket
---@field value number within 0.4% of each of its samples
---@field count integer

local histograms = {}

local BUCKET_SIZE = ffi.sizeof "mw_bucket"
local packed = setmetatable({}, { __mode = "k" })

local with_histogram = {
  __index = function(sample, field)
    if field ~= "histogram" or not packed[sample] then return nil end
    local buckets, list = ffi.cast("const mw_bucket *", packed[sample]), {}
    for i = 1, #packed[sample] / BUCKET_SIZE do
      list[i] = { value = buckets[i - 1].value, count = buckets[i - 1].count }
    end
    return list
  end,
}

--- Takes the bytes of each sample's buckets out of its field `buckets`.
---@param metrics table<string, number|mw.Summary>
function histograms.attach(metrics)
  for _, sample in pairs(metrics) do
    if type(sample) == "table" and sample.buckets then
      packed[sample], sample.buckets = sample.buckets, nil
      setmetatable(sample, with_histogram)
    end
  end
end

return histograms
