--- `moonwarp report STORE`: shows a sweep's stored runs.
local dataset = require "moonwarp.experiment.dataset"
local errors = require "moonwarp.util.errors"
local export_arguments = require "moonwarp.cli.export_arguments"
local destinations = require "moonwarp.output.destinations"

---@class mw.ReportCommand: mw.Command
local report = { summary = "Print a sweep's tables, and write them with charts as an HTML page." }

function report.configure(command)
  command:argument("store", "The file that `moonwarp sweep` filled.")
  command
    :option("--html", "write the page here (default: the store's name with .html)")
    :argname "FILE"
  export_arguments.declare(command)
  command:option("--measure", "show this column; repeatable"):argname("NAME"):count "*"
  command:option("--compare", "compare the values of NAME with this one"):argname "NAME=VALUE"
end

---@param path string
---@return mw.Dataset
local function read(path)
  if not require("moonwarp_bindings.posix").is_regular_file(path) then
    errors.usage("there is no store %s", path)
  end
  return require("moonwarp.experiment.store").with(path, false, function(store)
    local description = store:description()
    if not description then errors.fail("%s holds no experiment yet", path) end
    return dataset.read(store, description)
  end)
end

---@param data mw.Dataset
---@param args table
---@return mw.ReportChoices
local function choices_of(data, args)
  local choices = { measures = args.measure[1] and args.measure }
  for _, name in ipairs(args.measure) do
    if not data.column_of[name] then
      local hint = require("moonwarp.experiment.findings").suggest(data, name)
      errors.usage("there is no measure '%s'%s", name, hint)
    end
  end
  if args.compare then
    local name, text = args.compare:match "^([^=]+)=(.*)$"
    if not name then errors.usage("--compare takes NAME=VALUE, not '%s'", args.compare) end
    local function same(label)
      return tostring(label) == text or label ~= nil and label == tonumber(text)
    end
    local axes = require "moonwarp.experiment.axes"
    choices.compare = axes.setting(data.description, "--compare", { [name] = text }, same)
  end
  return choices
end

--- A store may lie where nothing can be written, and its tables are still wanted.
---@param args table
---@return string? path
---@return string? obstacle why there will be no page
local function page_of(args)
  if args.html then return args.html end
  local path = args.store:gsub("%.db$", "") .. ".html"
  local writable, obstacle = pcall(destinations.check, { ["the page"] = path })
  if writable then return path end
  return nil, obstacle
end

function report.run(args)
  local data, paths = read(args.store), export_arguments.read(args)
  ---@cast paths +{ html: string? }
  local page, obstacle = page_of(args)
  paths.html = page
  local file = data.description.file
  if file and not file:find "^/" then file = data.description.directory .. "/" .. file end
  local inputs = destinations.inputs { store = args.store, experiment = file }
  destinations.check(
    { ["the page"] = paths.html, ["the CSV"] = paths.csv, ["the JSON"] = paths.json },
    inputs
  )
  local sections = require "moonwarp.experiment.report.sections"(data, choices_of(data, args))
  require("moonwarp.experiment.export").all(data, paths)
  if not export_arguments.uses_stdout(paths) then
    io.stdout:write(require "moonwarp.experiment.report.text"(sections))
    io.stdout:flush()
  end
  if obstacle then
    io.stderr:write("moonwarp: no page: ", obstacle, "; --html FILE puts it elsewhere\n")
    return 0
  end
  destinations.write(paths.html, require "moonwarp.report.html"(sections))
  if paths.html ~= "-" then io.stderr:write("moonwarp: wrote ", paths.html, "\n") end
  return 0
end

return report
