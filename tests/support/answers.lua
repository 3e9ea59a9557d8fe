-- What must be equal between two runs of a model, however they were executed.
local json = require "moonwarp.util.json"
local mw = require "moonwarp"

local answers = {}

answers.merge = require("moonwarp.util.tables").merge

-- Everything in a result but its stats, as text, so that NaN equals NaN and no digit is lost.
function answers.text(result)
  local comparable = answers.merge(result)
  comparable.stats = nil
  return json.encode(comparable)
end

-- Runs a model, and returns { result or error, printed }, then the result itself if there is one.
function answers.of(model, options)
  local printed = {}
  local function log(text) printed[#printed + 1] = text end
  local ok, outcome = pcall(mw.run, model, answers.merge(options, { log = log }))
  local answer = { printed = table.concat(printed) }
  answer[ok and "result" or "error"] = ok and answers.text(outcome) or outcome
  return answer, ok and outcome or nil
end

-- The acceptance models: { path, events, reason, checksum }, worked out without Moonwarp.
function answers.acceptance()
  local list = {}
  for line in io.lines "tests/models/expected.tsv" do
    local file, events, reason, checksum = line:match "^([^#]%S+)\t(%d+)\t(%S+)\t(%d+)"
    list[#list + 1] = file
      and {
        path = "tests/models/" .. file,
        events = tonumber(events),
        reason = reason,
        checksum = tonumber(checksum),
      }
  end
  return list
end

-- A model of one kind of LP. `fields` are further fields of the model.
function answers.model(count, spec, fields)
  return mw.model(answers.merge({
    name = "test",
    setup = function(world) world:add("node", count, spec) end,
  }, fields))
end

return answers
