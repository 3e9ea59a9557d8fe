-- The number and the seed of each run. Both follow from the experiment alone, never from results,
-- so `--rerun` and the other ranks of an MPI job need no store.

local numbering = {}

--- The numbers that each point has. Under `precision` it may not use them all.
---@param description mw.Study
---@return integer
function numbering.per_point(description)
  return description.precision and description.precision.most or description.replications
end

--- The runs that a point has so far.
---@param description mw.Study
---@param point mw.Point
---@return integer
function numbering.replications(description, point)
  return point.replications or description.replications
end

--- Runs are numbered from 1, point by point.
---@param description mw.Study
---@param index integer of the point
---@param replication integer
---@return integer
function numbering.run(description, index, replication)
  return (index - 1) * numbering.per_point(description) + replication
end

---@param description mw.Study
---@param run integer
---@return integer index of the point
---@return integer replication
function numbering.locate(description, run)
  local per_point = numbering.per_point(description)
  return math.ceil(run / per_point), (run - 1) % per_point + 1
end

--- A replication has one seed at every point, unless the samples have seeds of their own.
---@param description mw.Study
---@param point mw.Point
---@param replication integer
---@return integer
function numbering.seed(description, point, replication)
  local step = description.seed_step
  return description.seed
    + (step and (replication - 1) * step + point.sample - 1 or replication - 1)
end

return numbering
