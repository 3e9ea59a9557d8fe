-- What the specs of processes share.
local answers = require "tests.support.answers"
local assert = require "luassert"

local support = {}

-- Prints the time and the values, from inside a model.
function support.say(lp, ...) print(lp.now, ...) end

-- What a process prints, as lines joined by "; ", and then the result. A rollback every few events
-- must change neither.
function support.story(process, spec, options)
  local model = answers.model(1, answers.merge(spec, { process = process }))
  local answer, result = answers.of(model, options)
  assert.is_nil(answer.error)
  assert.are.same(
    answer,
    (answers.of(model, answers.merge(options, { chaos = 3, checkpoint_period = 2 })))
  )
  return answer.printed:gsub("\n$", ""):gsub("\t", " "):gsub("\n", "; "), result
end

-- The error of a model, which must be the same in every engine.
function support.failure(process, spec)
  local model = answers.model(2, answers.merge(spec, { process = process }))
  local answer = answers.of(model, { end_time = 50 })
  for _, engine in ipairs { "timewarp", "auto" } do
    assert.are.same(answer, (answers.of(model, { end_time = 50, threads = 2, engine = engine })))
  end
  return assert(answer.error, "no error")
end

return support
