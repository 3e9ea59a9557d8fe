-- Runs models with a report, and reads what was recorded or written.
local Instance = require "moonwarp.simulation.instance"
local options = require "moonwarp.simulation.options"
local shell = require "tests.support.shell"
local tables = require "moonwarp.util.tables"

local support = {}

-- The page and the result.
function support.page(model, given)
  local path = shell.scratch "page.html"
  local result = require("moonwarp").run(model, tables.merge(given, { report = path }))
  return shell.read(path), result
end

-- The part of a page that tells of the model, and not of how it was run.
function support.of_model(page)
  local body = page:match "</h1>.-</section>(.*)"
  return body:match "^(.-)<section>\n<h2>The engine" or body:match "^(.*</section>\n)"
end

-- What must not depend on whether there is a report.
function support.answer(result)
  local answer = tables.merge(result)
  answer.stats = nil
  return require("moonwarp.util.json").encode(answer)
end

-- The recording, its intervals and the result.
function support.record(model, given)
  given = options.resolve(model, tables.merge(given, { report = shell.scratch "unused" }))
  local instance = Instance.new(given, {})
  instance:build(model)
  instance:init()
  instance:run(given.end_time)
  local result = instance:result(true)
  instance:close()
  return instance.recording, instance.recording.course:until_time(result.time), result
end

function support.maps(page)
  local maps = {}
  for text in page:gmatch '<script type="application/json">(.-)</script>' do
    maps[#maps + 1] = require("dkjson").decode(text)
  end
  return maps
end

function support.command(page)
  local entities = { amp = "&", lt = "<", gt = ">", quot = '"' }
  return (page:match("<pre>(.-)</pre>"):gsub("&(%a+);", entities))
end

return support
