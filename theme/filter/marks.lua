-- Quarto takes a byte-order mark for text. `stockpaper render` gives it copies with none, but under
-- `quarto render` a mark spoils the first line of its file. A heading is mended here; the rest is refused.

local use = ...
local common = use("common")

local MARK = "\u{feff}"
local MEND = "Save the file as UTF-8 without one, or use `stockpaper render`."

local function heading(level, inlines)
  local _, opens = inlines:find_if(function(inline) return inline.t == "Str" and inline.text:match("^{[#.-]") end)
  local attributes = pandoc.utils.stringify({ table.unpack(inlines, opens or #inlines + 1) })
  local content = pandoc.Inlines({ table.unpack(inlines, 3, opens and opens - 2 or #inlines) })
  local header = pandoc.read(("%s %s %s"):format(level, pandoc.utils.stringify(content), attributes)).blocks[1]
  header.content = content
  return header
end

local function mended(paragraph)
  local inlines = paragraph.content
  local first = inlines[1] and inlines[1].t == "Str" and inlines[1].text:match("^" .. MARK .. "(.*)")
  if not first or first:match("^%a") or (first == "" and #inlines == 1) then
    return nil
  elseif first:match("^#+$") and not inlines:includes(pandoc.SoftBreak()) then
    return heading(first, inlines)
  end
  local words = pandoc.utils.stringify({ table.unpack(inlines, 1, math.min(#inlines, 9)) }):sub(#MARK + 1)
  common.refuse({ ('A byte-order mark stands before "%s", and hides its meaning from Quarto. %s'):format(words, MEND) })
end

-- A cell behind a mark is not run, and leaves no trace of that. So the files themselves are read.
local function check_cells(path, seen)
  local file <close> = not seen[path] and io.open(path, "rb") or nil
  local text = file and file:read("a") or ""
  seen[path] = true
  if text:match("^" .. MARK .. "```") then
    local name = pandoc.path.filename(path)
    common.refuse({ ("A byte-order mark hides the first cell of %s from Quarto. %s"):format(name, MEND) })
  end
  local beside = pandoc.path.directory(quarto.doc.input_file)
  for slash, name in text:gmatch("{{<%s*include%s+[\"']?(/?)(.-)[\"']?%s*>}}") do
    check_cells(pandoc.path.join({ slash == "/" and quarto.project.directory or beside, name }), seen)
  end
end

return function(blocks)
  if not quarto then
    return blocks
  end
  check_cells(quarto.doc.input_file, {})
  return blocks:walk({ Para = mended })
end
