-- What the specs of the conservative and the automatic engine share.
local answers = require "tests.support.answers"
local assert = require "luassert"
local json = require "moonwarp.util.json"
local snapshots = require "tests.snapshot.support"

local support = { RELAY = "tests/engines/relay.lua" }

-- The result or error with the text, rows and trace, then the result itself.
local function answer(model, options)
  local files, folder = snapshots.files()
  local got, result = answers.of(model, answers.merge(options, files))
  got.files = snapshots.contents(folder)
  return got, result
end

-- Asserts that `engine`, a table of options, gives the sequential answer under `options`. Returns
-- its result or error.
function support.same(model, options, engine)
  local got, result = answer(model, answers.merge(options, engine))
  assert.are.same(answer(model, options), got, json.encode(engine))
  return result or got.error
end

return support
