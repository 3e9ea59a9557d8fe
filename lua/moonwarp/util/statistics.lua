-- The statistics behind reports and plots: Student-t intervals, paired tests, ratios and the
-- two-sample Kolmogorov-Smirnov statistic. Callers pass finite numbers only.

local statistics = {}

---@param x number positive
---@return number
local function log_gamma(x)
  local shift = 1
  while x < 15 do -- Stirling's series is good to double precision from here
    shift, x = shift * x, x + 1
  end
  local y = 1 / (x * x)
  local series = (1 / 12 - y * (1 / 360 - y * (1 / 1260 - y * (1 / 1680 - y / 1188)))) / x
  return (x - 0.5) * math.log(x) - x + 0.5 * math.log(2 * math.pi) + series - math.log(shift)
end

--- The regularised incomplete beta function, by Lentz's method on its continued fraction.
---@param a number
---@param b number
---@param x number
---@param y number 1 - x, which the caller can compute without cancellation
---@return number
local function incomplete_beta(a, b, x, y)
  if x <= 0 then return 0 end
  if x > (a + 1) / (a + b + 2) then return 1 - incomplete_beta(b, a, y, x) end
  local c, d, fraction = 1, 0, 1
  for i = 1, 10000 do
    local m = math.floor(i / 2)
    local term = i % 2 == 0 and m * (b - m) or -(a + m) * (a + b + m)
    term = term * x / ((a + i - 1) * (a + i))
    c, d = 1 + term / c, 1 / (1 + term * d)
    fraction = fraction * c * d
    if math.abs(c * d - 1) < 1e-15 then break end
  end
  local log_beta = log_gamma(a) + log_gamma(b) - log_gamma(a + b)
  return math.exp(a * math.log(x) + b * math.log(y) - log_beta) / (a * fraction)
end

--- The chance that Student's t lies further from zero than `t`.
---@param t number
---@param freedom number
---@return number
function statistics.t_tails(t, freedom)
  local square = t * t
  return incomplete_beta(
    freedom / 2,
    0.5,
    freedom / (freedom + square),
    square / (freedom + square)
  )
end

local critical_values = {}

--- The `t` that Student's t stays within, on both sides, with the given chance.
---@param confidence number
---@param freedom integer
---@return number
function statistics.t_critical(confidence, freedom)
  local key = confidence .. " " .. freedom
  if not critical_values[key] then
    local low, high = 0, 1
    while statistics.t_tails(high, freedom) > 1 - confidence do
      low, high = high, 2 * high
    end
    for _ = 1, 60 do
      local middle = (low + high) / 2
      if statistics.t_tails(middle, freedom) > 1 - confidence then
        low = middle
      else
        high = middle
      end
    end
    critical_values[key] = high
  end
  return critical_values[key]
end

--- Exact for equal values, and unharmed by a large common offset.
---@param values number[] at least one
---@return number
function statistics.mean(values)
  local sum = 0
  for _, x in ipairs(values) do
    sum = sum + (x - values[1])
  end
  return values[1] + sum / #values
end

---@class mw.Estimate
---@field n integer
---@field mean? number absent without values
---@field sd? number absent, like the interval, with fewer than two
---@field low? number
---@field high? number
---@field p? number of a paired comparison

--- The mean with its Student-t interval.
---@param values number[]
---@param confidence number
---@return mw.Estimate
function statistics.summary(values, confidence)
  local n = #values
  if n < 2 then return { n = n, mean = values[1] } end
  local mean, squares = statistics.mean(values), 0
  for _, x in ipairs(values) do
    squares = squares + (x - mean) * (x - mean)
  end
  local sd = math.sqrt(squares / (n - 1))
  local half = statistics.t_critical(confidence, n - 1) * sd / math.sqrt(n)
  return { n = n, mean = mean, sd = sd, low = mean - half, high = mean + half }
end

--- The summary of `a[i] - b[i]`, with the two-sided p-value of the paired t-test.
--- There is no p-value when every difference is zero.
---@param a number[]
---@param b number[]
---@param confidence number
---@return mw.Estimate
function statistics.paired(a, b, confidence)
  local differences = {}
  for i = 1, #a do
    differences[i] = a[i] - b[i]
  end
  local summary = statistics.summary(differences, confidence)
  if summary.sd and (summary.sd > 0 or summary.mean ~= 0) then
    summary.p = statistics.t_tails(summary.mean / summary.sd * math.sqrt(#a), #a - 1)
  end
  return summary
end

--- The ratio of the means of paired values, with an interval by the delta method.
---@param numerators number[] at least two
---@param denominators number[] whose mean is not zero
---@param confidence number
---@return mw.Estimate
function statistics.ratio(numerators, denominators, confidence)
  local scale = statistics.mean(denominators)
  local ratio, linearised = statistics.mean(numerators) / scale, {}
  for i, x in ipairs(numerators) do
    linearised[i] = ratio + (x - ratio * denominators[i]) / scale
  end
  return statistics.summary(linearised, confidence)
end

--- Linear interpolation between order statistics.
---@param sorted number[]
---@param q number from 0 to 1
---@return number
local function quantile(sorted, q)
  local position = 1 + q * (#sorted - 1)
  local below = math.floor(position)
  return sorted[below] + (position - below) * ((sorted[below + 1] or 0) - sorted[below])
end

--- Replaces the values of two samples by their positions among the distinct values of both.
---@param a number[]
---@param b number[]
---@return integer[] a
---@return integer[] b
---@return integer levels
local function ranks(a, b)
  local distinct, rank = {}, {}
  for _, sample in ipairs { a, b } do
    for _, x in ipairs(sample) do
      if not rank[x] then distinct[#distinct + 1] = x end
      rank[x] = true
    end
  end
  table.sort(distinct)
  for i, x in ipairs(distinct) do
    rank[x] = i
  end
  local ranked_a, ranked_b = {}, {}
  for i, x in ipairs(a) do
    ranked_a[i] = rank[x]
  end
  for i, x in ipairs(b) do
    ranked_b[i] = rank[x]
  end
  return ranked_a, ranked_b, #distinct
end

---@param a integer[] ranks
---@param b integer[]
---@param levels integer
---@param unordered boolean?
---@param random? fun(): number if given, both samples are redrawn with replacement
---@return number
local function separation(a, b, levels, unordered, random)
  local m, n, excess = #a, #b, {}
  for level = 1, levels do
    excess[level] = 0
  end
  -- Whole numbers, in units of 1 / (m n), keep the sums exact.
  for i = 1, m do
    local level = a[random and math.floor(random() * m) + 1 or i]
    excess[level] = excess[level] + n
  end
  for i = 1, n do
    local level = b[random and math.floor(random() * n) + 1 or i]
    excess[level] = excess[level] - m
  end
  local gap, widest = 0, 0
  for level = 1, levels do
    gap = gap + (unordered and math.max(excess[level], 0) or excess[level])
    widest = math.max(widest, math.abs(gap))
  end
  return widest / (m * n)
end

---@class mw.KsOptions
---@field confidence number
---@field resamples integer
---@field random fun(): number
---@field unordered? boolean the values are categories: take the order that separates them most

--- The widest gap between two samples' distribution functions, with an interval. The high end is
--- a percentile bootstrap's, which redraws each sample at its own size. Noise only widens a widest
--- gap, so the bootstrap's low end can lie above d itself. The low end is instead d less what
--- chance can add, unless the samples are so small that this says nothing.
---@param a number[] not empty
---@param b number[] not empty
---@param options mw.KsOptions
---@return { d: number, low: number, high: number, threshold: number } by `ks_critical`
function statistics.ks(a, b, options)
  local ranked_a, ranked_b, levels = ranks(a, b)
  local draws, tail = {}, (1 - options.confidence) / 2
  for i = 1, options.resamples do
    draws[i] = separation(ranked_a, ranked_b, levels, options.unordered, options.random)
  end
  table.sort(draws)
  local d = separation(ranked_a, ranked_b, levels, options.unordered)
  local categories = options.unordered and levels or nil
  local threshold = statistics.ks_critical(#a, #b, options.confidence, categories)
  local high = math.max(quantile(draws, 1 - tail), d)
  local low = threshold < 1 and math.max(d - threshold, 0) or math.min(quantile(draws, tail), d)
  return { d = d, low = low, high = high, threshold = threshold }
end

--- The gap that two samples of one distribution stay under, with at least the given chance
--- (asymptotic). Unordered values have a gap for each of their subsets, any of which may pass it.
--- It is 1, the widest gap there is, for samples so small that chance can give any.
---@param m integer
---@param n integer
---@param confidence number
---@param categories? integer how many distinct values there are, if they have no order
---@return number
function statistics.ks_critical(m, n, confidence, categories)
  local k = math.max(categories or 2, 2)
  local log_subsets = k * math.log(2) + math.log(1 - 2 ^ (1 - k)) -- of 2^k - 2, without overflow
  local square = 0.5 * (log_subsets - math.log(1 - confidence)) * (m + n) / (m * n)
  return math.min(math.sqrt(square), 1)
end

return statistics
