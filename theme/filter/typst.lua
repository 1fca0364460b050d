-- Lays out the PDF, as calls to the functions of paper.typ.

local use = ...
local common = use("common")
local join = common.join

local typst = {}
local LONGEST_WORD = 22

local function raw(text)
  return pandoc.RawBlock("typst", text)
end

local function inline(text)
  return pandoc.RawInline("typst", text)
end

local function quoted(text)
  return '"' .. text:gsub('[\\"]', "\\%0") .. '"'
end

-- The empty value keeps Typst from reading text that starts with "-" or "1." as a list.
local function content(inlines)
  return #inlines == 0 and { inline("[]") } or join(inline("[#none;"), inlines, inline("]"))
end

local function breakable(inlines)
  return pandoc.Inlines(inlines):walk({
    Str = function(word)
      if utf8.len(word.text) > LONGEST_WORD then
        return inline("#breakable(" .. quoted(word.text) .. ");")
      end
    end,
    Code = function(code) return inline("#breakable(" .. quoted(code.text) .. ", code: true);") end,
  })
end

local function call(name, item, more)
  local opening = inline(("#%s(<%s>, %s, "):format(name, item.label, quoted(item.name)))
  return join(opening, content(item.caption), inline(", " .. more))
end

function typst.figure(item)
  local body = item.body:walk({
    Image = function(image)
      if common.has(image, "drawn") then
        local alt = quoted(pandoc.utils.stringify(image.caption))
        return inline(("#image(%s, width: %s, alt: %s)"):format(quoted(image.src), image.attributes.width, alt))
      end
    end,
  })
  return join(pandoc.Plain(call("paper-figure", item, ")[")), body, raw("]"))
end

local function rows(list)
  local code = pandoc.List({ inline("(") })
  for _, row in ipairs(list) do
    code:insert(inline(("(role: %s, cells: ("):format(row.role and quoted(row.role) or "none")))
    for _, cell in ipairs(row) do
      local fill = cell.fill and ('rgb("#%s")'):format(cell.fill) or "auto"
      code:extend(join(inline(("(%d, %s, "):format(cell.span, fill)), content(breakable(cell.content)), inline("), ")))
    end
    code:insert(inline(")),\n"))
  end
  return join(code, inline("), "))
end

function typst.table(item)
  local parts = pandoc.List()
  for _, part in ipairs(item.parts) do
    local widths = part.aligns:map(function(_, position)
      return part.widths[position] and ("%.2f%%"):format(100 * part.widths[position]) or "auto"
    end)
    local columns = ("(widths: (%s,), aligns: (%s,), head: "):format(table.concat(widths, ", "), table.concat(part.aligns, ", "))
    parts:extend(join(inline(columns), rows(part.head), inline("body: "), rows(part.body), inline("),\n")))
  end
  local options = ("size: %gpt, turned: %s, note: "):format(item.size, tostring(item.turned))
  local note = item.note and content(item.note) or inline("none")
  local code = join(call("paper-table", item, options), note, inline(", parts: ("), parts, inline("))["))
  return join(pandoc.Plain(code), item.body, raw("]"))
end

function typst.equation(label, number, formula)
  return { inline(("#paper-equation(<%s>, %s)["):format(label, quoted(number))), formula, inline("]") }
end

function typst.key_points(blocks)
  return join(raw("#key-points["), blocks, raw("]"))
end

function typst.turned(blocks)
  return join(raw("#turned["), blocks, raw("]"))
end

typst.page_break = raw("#new-page()")

local function heading(header)
  local code = ("#paper-heading(label(%s), %d, %s, listed: %s, fresh: %s, "):format(
    quoted(header.identifier),
    header.level,
    header.attributes.number and quoted(header.attributes.number) or "none",
    tostring(common.has(header, "listed")),
    tostring(common.has(header, "new-page"))
  )
  return pandoc.Plain(join(inline(code), content(header.content), inline(")")))
end

-- Pandoc does not escape these shorthands of Typst's.
local function as_typed(word)
  if word.text:find("...", 1, true) or word.text:find("-?", 1, true) then
    return inline("#" .. quoted(word.text) .. ";")
  end
end

-- Quarto would colour code with functions that only its own template defines.
local function inline_code(code)
  return inline(("#raw(%s);"):format(quoted(code.text)))
end

local function code_block(code)
  return raw(("#raw(%s, block: true)"):format((quoted(code.text):gsub("\n", "\\n"))))
end

function typst.document(doc, cover, contents)
  local opening = pandoc.List({ inline(("#show: paper.with(contents: %s, cover: ("):format(tostring(#contents > 0))) })
  for _, line in ipairs(cover) do
    opening:extend(join(inline("(" .. quoted(line.name) .. ", "), content(line.content), inline("), ")))
  end
  local body = doc.blocks:walk({ Header = heading })
  doc.blocks = join(pandoc.Plain(join(opening, inline("))"))), body)
  return doc:walk({ Str = as_typed, Code = inline_code, CodeBlock = code_block })
end

return typst
