-- The expected values are from scipy.stats.qmc.Sobol(scramble=False), SciPy 1.10.1.
local sobol = require "moonwarp.experiment.sobol"

describe("the Sobol sequence", function()
  it("has SciPy's points", function()
    local in_1024ths = {
      [5] = { 896, 896, 128, 384, 896, 640, 896, 384, 384, 128, 384, 896 },
      [100] = { 424, 264, 792, 744, 904, 760, 24, 488, 648, 712, 472, 696 },
      [1023] = { 1, 771, 627, 149, 191, 449, 143, 633, 353, 871, 695, 37 },
    }
    for dimension = 1, 12 do
      local values = sobol.coordinates(dimension, 1024)
      for index, point in pairs(in_1024ths) do
        assert.equal(point[dimension], values[index + 1] * 1024)
      end
    end
  end)

  it("has SciPy's weighted sum over 4,096 points in 64 dimensions", function()
    local sum = 0
    for dimension = 1, sobol.MAX_DIMENSIONS do
      for i, x in ipairs(sobol.coordinates(dimension, 4096)) do
        sum = sum + x * 4096 * dimension * (i - 1)
      end
    end
    assert.equal(35724883689472, sum)
  end)
end)
