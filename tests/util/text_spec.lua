local text = require "moonwarp.util.text"

-- "a", "é", "€" and an emoji take one to four bytes in UTF-8.
local SAMPLE = "a\195\169\226\130\172\240\159\152\128\n"
local UTF16 = "\0a\0\233\32\172\216\61\222\0\0\n"
local UTF32 = "\0\0\0a\0\0\0\233\0\0\32\172\0\1\246\0\0\0\0\n"

local function swapped(bytes, width) return (bytes:gsub(("."):rep(width), string.reverse)) end

local function problem(bytes)
  local content, message = text.decode(bytes)
  assert.is_nil(content)
  return message
end

describe("text", function()
  it("decodes every Unicode encoding to the same text", function()
    for _, bytes in ipairs {
      SAMPLE,
      "\239\187\191" .. SAMPLE,
      UTF16,
      swapped(UTF16, 2),
      "\254\255" .. UTF16,
      swapped("\254\255" .. UTF16, 2),
      "\0\0\254\255" .. UTF32,
      swapped("\0\0\254\255" .. UTF32, 4),
    } do
      assert.equal(SAMPLE, text.decode(bytes))
    end
    assert.equal("", text.decode "")
  end)

  it(
    "unifies line ends",
    function() assert.equal("a\nb\nc\n\nd\n", text.decode "a\r\nb\rc\r\n\r\nd\r\r\n\26") end
  )

  it("says what is wrong with other bytes", function()
    assert.matches("line 2 is not UTF-8", problem "ok\ncaf\233\n", 1, true)
    assert.matches("gzip", problem "\31\139\8\0")
    assert.matches("not a text file", problem "\127ELF\0\0")
    assert.matches("UTF%-16", problem "\255\254a")
    assert.matches("UTF%-16", problem "\254\255\216\61\0a")
    assert.matches("UTF%-16", problem "\254\255\216\61")
    assert.matches("UTF%-16", problem "\254\255\222\0")
  end)

  it("names a file that it cannot read", function()
    assert.matches("^tests/absent: No such file", select(2, text.read "tests/absent"))
    assert.matches("^tests: Is a directory", select(2, text.read "tests"))
  end)

  it("numbers lines, with or without a last line end", function()
    for _, content in ipairs { "a\n\nb", "a\n\nb\n" } do
      local lines = {}
      for number, line in text.lines(content) do
        lines[number] = line
      end
      assert.same({ "a", "", "b" }, lines)
    end
  end)
end)
