-- Writes a whole file, and reports a full disk as well as a file that cannot be opened.

local errors = require "moonwarp.errors"

---@param path string "-" for stdout
---@param bytes string
return function(path, bytes)
  local file, problem = io.stdout, nil
  if path ~= "-" then
    file, problem = io.open(path, "wb")
  end
  if not file then errors.fail("cannot write %s", problem) end
  local written, write_problem = file:write(bytes)
  local ended, end_problem = (path == "-" and file.flush or file.close)(file)
  if not (written and ended) then
    errors.fail(
      "cannot write %s: %s",
      path == "-" and "stdout" or path,
      write_problem or end_problem
    )
  end
end
