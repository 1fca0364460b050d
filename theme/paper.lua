-- Numbers and lays out a paper. Quarto and the built-in engine both run this filter, so their papers agree.
-- It runs before Quarto's own cross-references, which cannot number items 1E, 1 and A1 in one document.

local folder = quarto and quarto.utils.resolve_path(".") or pandoc.path.directory(PANDOC_SCRIPT_FILE)
local loaded = {}

-- One of the theme's files. On Windows, Lua's own `open` fails on a path outside the local code page.
local function read(...)
  local path = pandoc.path.join({ folder, ... })
  if pandoc.system.read_file then
    return pandoc.system.read_file(path)
  end
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

-- Each module is given these two functions.
local function use(name)
  loaded[name] = loaded[name] or assert(load(read("filter", name .. ".lua"), name .. ".lua"))(use, read)
  return loaded[name]
end

function Pandoc(doc)
  local writer = use(({ typst = "typst", docx = "word" })[FORMAT] or "html")
  doc.blocks = use("marks")(doc.blocks)
  doc.blocks = use("cells")(doc.blocks, writer)
  doc = use("raw")[1].Pandoc(doc)
  doc.blocks = use("items").normalise(doc.blocks)
  doc.blocks = use("images")(doc.blocks)
  doc.meta = use("titles")(doc.meta)
  local cover = use("cover")(doc)
  local contents = use("numbering")(doc)
  doc.blocks = use("items").lay_out(doc.blocks, writer)
  return writer.document(doc, cover, contents)
end
