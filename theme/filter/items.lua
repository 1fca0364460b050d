-- Figures, tables and equations: brings each way of writing one to one form, and hands that to a writer.
--
-- The form is a div of class paper-item whose last block is the caption. A table from the package holds one
-- div for each of its parts, with the columns' widths; spans mark its spanners and its row groups.

local use = ...
local common = use("common")
local has = common.has

local items = {}

local function item(label, body, caption)
  return pandoc.Div(common.join(body, pandoc.Para(caption)), { id = label, class = "paper-item" })
end

local function equations(inlines)
  local changed = false
  for position = #inlines - 1, 1, -1 do
    if inlines[position].t == "Math" then
      local last = position + (inlines[position + 1].t == "Str" and 1 or 2)
      local label = inlines[last] and inlines[last].t == "Str" and inlines[last].text:match("^{#(eq%-.+)}$")
      if label then
        inlines[position] = pandoc.Span(inlines[position], { id = label, class = "paper-equation" })
        for _ = position + 1, last do
          inlines:remove(position + 1)
        end
        changed = true
      end
    end
  end
  return changed and inlines or nil
end

function items.normalise(blocks)
  return blocks:walk({
    Inlines = equations,
    Div = function(div)
      if div.identifier:match("^fig%-") or div.identifier:match("^tbl%-") then
        div.classes:insert("paper-item")
        return div
      end
    end,
    Figure = function(figure)
      local caption = pandoc.utils.blocks_to_inlines(figure.caption.long)
      local body = pandoc.Plain(pandoc.utils.blocks_to_inlines(figure.content))
      if figure.identifier:match("^fig%-") then
        return item(figure.identifier, body, caption)
      end
      return { body, pandoc.Para(caption) }
    end,
    Table = function(grid)
      local caption, label = pandoc.utils.blocks_to_inlines(grid.caption.long), grid.identifier
      if #caption > 0 and caption[#caption].t == "Str" and caption[#caption].text:match("^{#tbl%-.+}$") then
        label = caption:remove().text:sub(3, -2)
      end
      if label:match("^tbl%-") then
        grid.caption, grid.identifier = { long = {} }, ""
        return item(label, grid, caption)
      end
    end,
  })
end

-- A table as plain data: `aligns`, `widths`, and `head` and `body` rows of {content, span, role}.
local function read_table(grid, widths)
  local part = { aligns = pandoc.List(), widths = pandoc.List(), head = pandoc.List(), body = pandoc.List() }
  for _, column in ipairs(grid.colspecs) do
    part.aligns:insert(({ AlignRight = "right", AlignCenter = "center" })[column[1]] or "left")
    if column[2] and not widths then
      part.widths:insert(column[2])
    end
  end
  for width in (widths or ""):gmatch("[^,]+") do
    part.widths:insert(tonumber(width))
  end
  local function read_row(row)
    local cells, covered = pandoc.List(), 0
    for _, cell in ipairs(row.cells) do
      local blocks = cell.contents
      local span = common.lone_span(blocks[1])
      if covered > 0 then
        covered = covered - 1
      elseif has(span, "spanner") or has(span, "row-group") then
        cells.role = span.classes[1]
        covered = (tonumber(span.attributes.columns) or #part.aligns) - 1
        cells:insert({ content = span.content, span = covered + 1 })
      elseif has(span, "shade") then
        cells:insert({ content = span.content, span = 1, fill = span.attributes.fill:match("^#(%x%x%x%x%x%x)$") })
      else
        cells:insert({ content = pandoc.utils.blocks_to_inlines(blocks), span = cell.col_span })
      end
    end
    return cells
  end
  part.head = grid.head.rows:map(read_row)
  for _, body in ipairs(grid.bodies) do
    for _, row in ipairs(body.body:map(read_row)) do
      if row.role == "spanner" then
        part.head:insert(1, row)
      else
        part.body:insert(row)
      end
    end
  end
  return part
end

-- The reverse of `read_table`. `blocks(cell, row, in_head)` gives a cell's contents.
function items.pandoc_table(part, blocks)
  local function rows(list, in_head)
    return list:map(function(row)
      local cells = row:map(function(cell)
        local align = ({ spanner = "AlignCenter", ["row-group"] = "AlignLeft" })[row.role] or "AlignDefault"
        local ruled = row.role == "spanner" and #cell.content > 0
        local look = { class = ruled and "ruled" or nil, style = cell.fill and "background: #" .. cell.fill }
        return pandoc.Cell(blocks(cell, row, in_head), align, 1, cell.span, look)
      end)
      return pandoc.Row(cells, { class = row.role })
    end)
  end
  local columns = part.aligns:map(function(align, position)
    return { "Align" .. align:gsub("^%l", string.upper), part.widths[position] }
  end)
  local body = { attr = pandoc.Attr(), body = rows(part.body), head = {}, row_head_columns = 0 }
  return pandoc.Table({ long = {} }, columns, pandoc.TableHead(rows(part.head, true)), { body }, pandoc.TableFoot())
end

local function read_item(div)
  local blocks = div.content
  local last = blocks[#blocks]
  local caption = last and last.t == "Para" and blocks:remove().content or pandoc.Inlines({})
  local is_table = div.identifier:match("^tbl%-") ~= nil
  local read = {
    label = div.identifier,
    name = (is_table and "Table\u{a0}" or "Figure\u{a0}") .. div.attributes.number,
    caption = has(caption[1], "caption") and caption[1].content or caption,
    is_table = is_table,
    turned = has(div, "turned"),
    size = tonumber(div.attributes.size) or 9,
    parts = pandoc.List(),
    body = pandoc.Blocks({}),
  }
  for _, block in ipairs(blocks) do
    if block.t == "Table" then
      read.parts:insert(read_table(block))
    elseif has(block, "part") then
      read.parts:insert(read_table(block.content[1], block.attributes.widths))
    elseif has(common.lone_span(block), "note") then
      read.note = block.content[1].content
    elseif has(div, "paper-figure") then
      local image = block.content[1]
      image.classes:insert("drawn")
      read.body:insert(pandoc.Plain(image))
    else
      read.body:insert(block)
    end
  end
  return read
end

-- Turned tables that follow one another share their pages, with any headings that stand just before them.
local function turn_pages(blocks, writer)
  local laid, run = pandoc.Blocks({}), nil
  local function close()
    if run then
      local headings = pandoc.List()
      while run[#run].t == "Header" do
        headings:insert(1, run:remove())
      end
      laid:extend(common.join(writer.turned(run), headings))
      run = nil
    end
  end
  for _, block in ipairs(blocks) do
    if has(block, "turned") then
      if not run then
        run = pandoc.List()
        while #laid > 0 and laid[#laid].t == "Header" do
          run:insert(1, laid:remove())
        end
      end
      run:insert(block)
    elseif run and block.t == "Header" and block.level > 1 then
      run:insert(block)
    else
      close()
      laid:insert(block)
    end
  end
  close()
  return laid
end

function items.lay_out(blocks, writer)
  return (writer.turned and turn_pages(blocks, writer) or blocks)
    :walk({
      Span = function(span)
        if has(span, "paper-equation") then
          return writer.equation(span.identifier, span.attributes.number, span.content[1])
        end
      end,
      Div = function(div)
        if has(div, "paper-item") then
          local read = read_item(div)
          return read.is_table and writer.table(read) or writer.figure(read)
        elseif has(div, "key-points") and writer.key_points then
          return writer.key_points(div.content)
        elseif has(div, "page-break") then
          return writer.page_break or {}
        end
      end,
    })
end

return items
