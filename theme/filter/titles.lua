-- Keeps the titles of cited works as they were typed. The citation style would write Thunnus Alalunga.

local function entries(name)
  local root = quarto and quarto.project.directory or "."
  local file <close> = io.open(name, "rb") or io.open(pandoc.path.join({ root, name }), "rb")
  local text = file and name:match("%.bib$") and file:read("a") or ""
  -- A second pair of braces protects a field's letters.
  text = text:gsub("([,%s][Tt][Ii][Tt][Ll][Ee]%s*=%s*)(%b{})", "%1{%2}"):gsub('([,%s][Tt][Ii][Tt][Ll][Ee]%s*=%s*)"([^"\\]*)"', "%1{{%2}}")
  local readable, found = pcall(pandoc.read, text, "biblatex")
  return readable and found.meta.references or {}
end

-- An entry in the metadata takes the place of the file's own.
return function(meta)
  local files = meta.bibliography
  if files and not meta.references then
    local references = pandoc.List()
    for _, name in ipairs(pandoc.utils.type(files) == "List" and files or { files }) do
      references:extend(entries(pandoc.utils.stringify(name)))
    end
    meta.references = #references > 0 and references or nil
  end
  return meta
end
