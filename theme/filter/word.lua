-- Lays out the Word document, in the styles of reference.docx.

local use, read = ...
local common = use("common")
local join = common.join

local word = {}
local ROWS_KEPT_WHOLE = 20

local function raw(text)
  return pandoc.RawBlock("openxml", text)
end

local function inline(text)
  return pandoc.RawInline("openxml", text)
end

local function styled(style, inlines)
  return pandoc.Div(pandoc.Para(inlines), { ["custom-style"] = style })
end

-- Quarto takes a div with an item's label for an item of its own, and leaves a span alone.
local function caption(style, item)
  local name = pandoc.Span(pandoc.Strong(item.name .. "."), { id = item.label })
  return styled(style, join(name, pandoc.Space(), item.caption))
end

function word.figure(item)
  local body = item.body:walk({
    Image = function(image)
      if common.has(image, "drawn") then
        image.src = image.src:gsub("%.svg$", ".png")
        return image
      end
    end,
    -- Quarto would take an image that is alone in its paragraph for a figure, with the alt text as its caption.
    Plain = function(plain) return pandoc.Para(join(plain.content, inline(""))) end,
  })
  return { pandoc.Div(body, { ["custom-style"] = "Figure" }), caption("Image Caption", item) }
end

function word.table(item)
  local blocks = join(caption("Table Caption", item), item.body)
  for position, part in ipairs(item.parts) do
    if position > 1 then
      blocks:insert(styled("Table Caption", { pandoc.Strong(item.name), pandoc.Str(", continued.") }))
    end
    blocks:insert(use("items").pandoc_table(part, function(cell, row, in_head)
      local bold = in_head or row.role
      local held = bold or (#part.body <= ROWS_KEPT_WHOLE and row ~= part.body[#part.body])
      local style = ("Table Text %d%s"):format(item.size, held and " Held" or "")
      if cell.fill then -- Pandoc cannot shade a cell, so its one paragraph is shaded
        local look = ('<w:pStyle w:val="%s"/><w:shd w:val="clear" w:color="auto" w:fill="%s"/>'):format(style:gsub(" ", ""), cell.fill)
        -- Pandoc adds an empty line to a cell unless its own paragraph ends it. A comment hides that one's opening.
        local opening = raw(('<w:p><w:pPr>%s<w:jc w:val="right"/></w:pPr><!--'):format(look))
        return { opening, pandoc.Plain(join(inline("-->"), cell.content)) }
      end
      return { styled(style, { bold and pandoc.Strong(cell.content) or pandoc.Span(cell.content) }) }
    end))
  end
  return join(blocks, styled("Table Note", item.note or { pandoc.Str("\u{a0}") }))
end

function word.equation(label, number, formula)
  -- LibreOffice drops every kind of space from a formula but this one.
  local gap = ("\\text{%s}"):format(("\u{a0}"):rep(8))
  formula.text = ("%s \\qquad \\text{(%s)}"):format(formula.text, number):gsub("\\qquad", gap)
  return { pandoc.Span({}, { id = label }), formula }
end

function word.key_points(blocks)
  local loose = blocks:walk({ Plain = function(plain) return pandoc.Para(plain.content) end })
  return pandoc.Div(loose, { ["custom-style"] = "Key Points" })
end

function word.turned(blocks)
  return join(pandoc.Div({}, { class = "end-upright" }), blocks, pandoc.Div({}, { class = "end-turned" }))
end

word.page_break = raw('<w:p><w:r><w:br w:type="page"/></w:r></w:p>')

-- The page set-up of reference.docx. Its header for even pages, which is otherwise unused, holds the label
-- of a simulated stock; the sections after the first inherit it.
local function section_properties(simulated)
  local archive = pandoc.zip.Archive(read("reference.docx"))
  local entry = pandoc.List(archive.entries):find_if(function(entry) return entry.path == "word/document.xml" end)
  local properties = entry:contents():match(".*<w:sectPr[^>]*>(.-)</w:sectPr>")
  if simulated then
    properties = properties
      :gsub('<w:headerReference[^>]-w:type="default".-/>', "")
      :gsub('(<w:headerReference[^>]-w:type=)"even"', '%1"default"')
  end
  return properties
end

local function end_section(properties, turned)
  if turned then
    properties = properties
      :gsub('<w:pgSz[^>]-w:w="(%d+)"[^>]-w:h="(%d+)".-/>', '<w:pgSz w:w="%2" w:h="%1" w:orient="landscape"/>')
  end
  return raw('<w:p><w:pPr><w:pStyle w:val="TableNote"/><w:sectPr>' .. properties .. "</w:sectPr></w:pPr></w:p>")
end

local function titled(header)
  local number = header.attributes.number
  return number and join(pandoc.Str(number .. "\u{2002}"), header.content) or header.content
end

local function field(kind)
  return ('<w:r><w:fldChar w:fldCharType="%s"/></w:r>'):format(kind)
end

-- Only Word knows its page numbers: it adds them when the reader updates this field.
local function table_of_contents(contents)
  local blocks = pandoc.List({ styled("TOC Heading", "Contents") })
  local instruction = '<w:r><w:instrText xml:space="preserve">TOC \\o "1-2" \\h \\z</w:instrText></w:r>'
  for position, header in ipairs(contents) do
    local opening = position == 1 and inline(field("begin") .. instruction .. field("separate")) or {}
    local closing = position == #contents and inline(field("end")) or {}
    local entry = pandoc.Link(titled(header), "#" .. header.identifier)
    blocks:insert(styled("toc " .. header.level, join(opening, entry, closing)))
  end
  return blocks
end

function word.document(doc, cover, contents)
  local properties = section_properties(cover.banner)
  local blocks = pandoc.List()
  for _, line in ipairs(cover) do
    if line.name ~= "banner" then
      local name = line.name:gsub("^%l", string.upper)
      blocks:insert(styled((name == "Title" or name == "Subtitle") and name or "Cover " .. name, line.content))
    end
  end
  local at_top = #cover > 0
  if #cover > 0 then
    blocks:insert(end_section(properties))
    if #contents > 0 then
      blocks:extend(join(table_of_contents(contents), end_section(properties)))
    end
  end
  for _, block in ipairs(doc.blocks) do
    if common.has(block, "end-upright") or common.has(block, "end-turned") then
      blocks:extend({ not at_top and end_section(properties, common.has(block, "end-turned")) or nil })
      at_top = true
    else
      if block.t == "Header" then
        blocks:extend({ common.has(block, "new-page") and not at_top and end_section(properties) or nil })
        block = pandoc.Header(block.level, titled(block), { id = block.identifier })
      end
      blocks:insert(block)
      at_top = false
    end
  end
  doc.blocks = blocks
  return doc
end

return word
