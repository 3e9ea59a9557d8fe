-- Runs the manual's Lua, shell and C examples, in order, in a scratch folder for each page.
local pages = require "tests.docs.pages"
local shell = require "tests.support.shell"

-- These pages' own specs also compare what the examples print.
local RUN_ELSEWHERE = {
  ["docs/tutorial.md"] = "tests/examples/tutorial_spec.lua",
  ["docs/library.md"] = "tests/examples/tutorial_spec.lua",
  ["docs/repl.md"] = "tests/repl/docs_spec.lua",
  ["docs/checking.md"] = "tests/repl/docs_spec.lua",
}

-- Commands that are only parsed, and their files looked for, by what running them would take.
local NOT_RUN = {
  ["a batch system"] = { "SLURM_" },
  ["this very suite"] = { "^tests/run", "^%.ci/" },
  ["an installation, as in tests/packaging"] = {
    "^cmake",
    "^sudo",
    "luarocks",
    "rockspec",
    "%.local",
  },
  ["a browser, as in tests/report"] = { "^chromium" },
  ["an installed library"] = { "pkg%-config" },
  ["minutes of measuring"] = { "tests/bench", "examples/papers", "examples/experiments" },
}

local root = shell.root

local function can_run(command)
  for _, patterns in pairs(NOT_RUN) do
    for _, pattern in ipairs(patterns) do
      if command:find(pattern) then return false end
    end
  end
  return true
end

local function succeeds(line)
  local done = shell.run(line, 120)
  assert.are.equal(0, done.status, line .. "\n" .. done.out .. done.err)
  return done.out
end

-- Returns a function that runs a line in a new folder, which looks like a checkout.
local function make_folder()
  local folder = shell.scratch "page"
  local brief = shell.line { "script", root .. "/tests/docs/brief.lua" }
  local launcher = shell.write("moonwarp", ('#!/bin/sh\nexec %s "$@"\n'):format(brief))
  local model = shell.write("model.lua", pages["README.md"].blocks[2].code)
  succeeds(("mkdir %s && ln -s %s/{examples,models} %s"):format(folder, shell.quote(root), folder))
  succeeds(("cd %s && install %s moonwarp && cp %s model.lua"):format(folder, launcher, model))
  local enter = ('cd %s && PATH="$PWD:$PATH" && '):format(folder)
  return function(line) return succeeds(enter .. line) end
end

local try = {}

-- A block that starts with a file's name is that file.
function try.lua(code, page)
  local name = code:match "^%-%- ([%w_]+%.lua)\n" or "latest.lua"
  page.run(("cp %s %s && moonwarp example %s"):format(shell.write("block", code), name, name))
end

function try.sh(code, page)
  succeeds("sh -n " .. shell.write("block", code))
  for command in code:gsub("\\\n", " "):gmatch "[^\n]+" do
    if not can_run(command) then
      for path in command:gmatch "%f[%w/][te][%w_]+/[%w_/]+%.lua" do
        assert.is_truthy(shell.read(path), path)
      end
    elseif not command:find "^#" then
      -- A file that no block names is the block before.
      local name = command:match " ([%w_]+%.lua)"
      if name then page.run(("[ -e %s ] || cp latest.lua %s"):format(name, name)) end
      page.run(command)
    end
  end
end

-- A whole program may say in a comment what it prints.
function try.c(code, page)
  local out = page.run(table.concat({
    "cc -std=c11 -Wall -Wextra -Werror",
    shell.write("block.c", code),
    shell.quote("-I" .. root),
    shell.quote("-I" .. root .. "/core"),
    shell.quote("-L" .. shell.build .. "/lib"),
    shell.quote("-Wl,-rpath," .. shell.build .. "/lib"),
    "-lmoonwarp && ./a.out",
  }, " "))
  local promised = code:match "prints: (.-) %*/"
  if promised then assert.are.equal(promised .. "\n", out) end
end

for _, page in ipairs(pages) do
  describe(page.path, function()
    local spec = RUN_ELSEWHERE[page.path]
    if spec then
      it(
        "has a spec of its own",
        function() assert.matches(page.path, shell.read(spec), 1, true) end
      )
      return
    end
    for _, block in ipairs(page.blocks) do
      if try[block.language] and (block.language ~= "c" or block.code:find "int main") then
        it("has an example that works at line " .. block.line, function()
          page.run = page.run or make_folder()
          try[block.language](block.code, page)
        end)
      end
    end
  end)
end
