--- The flags with which `sweep` and `report` export rows.
local export_arguments = {}

--- Declares the flags to argparse.
---@param command table
function export_arguments.declare(command)
  command:option("--csv", "write a row for each run here; - is standard output"):argname "FILE"
  command:option("--json", "the same as JSON; alone, to standard output"):argname("FILE"):args "?"
end

---@param args table
---@return mw.ExportPaths
function export_arguments.read(args)
  return { csv = args.csv, json = args.json and (args.json[1] or "-") }
end

--- Whether a file goes to standard output, which then has no room for the tables.
---@param paths mw.ExportPaths|{ html: string? }
---@return boolean
function export_arguments.uses_stdout(paths)
  return paths.csv == "-" or paths.json == "-" or paths.html == "-"
end

return export_arguments
