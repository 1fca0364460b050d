-- Pandoc leaves out raw LaTeX, HTML and the like wherever the format is another, and says nothing.
-- This turns the common commands and tags into what every format shows, and refuses the rest.
-- It needs no other module, because `stockpaper render` also runs it after a theme that lacks it.

local OWN = ({ typst = "typst", docx = "openxml" })[FORMAT] or "html"
local DOCUMENT = ({ typst = "the PDF", openxml = "the Word file", html = "the web page" })[OWN]
local PAGE_BREAK = ({ typst = "#pagebreak(weak: true)", openxml = '<w:p><w:r><w:br w:type="page"/></w:r></w:p>' })[OWN]

local function set(words)
  local found = {}
  for word in words:gmatch("%S+") do
    found[word] = true
  end
  return found
end

local function code(inlines) return pandoc.Code(pandoc.utils.stringify(inlines)) end
local function note(inlines) return pandoc.Note(pandoc.Para(inlines)) end

local COMMANDS = {
  textbf = pandoc.Strong, textit = pandoc.Emph, textsl = pandoc.Emph, emph = pandoc.Emph, texttt = code,
  underline = pandoc.Underline, uline = pandoc.Underline, sout = pandoc.Strikeout, textsc = pandoc.SmallCaps,
  textsuperscript = pandoc.Superscript, textsubscript = pandoc.Subscript, footnote = note,
  textrm = pandoc.Span, textnormal = pandoc.Span, text = pandoc.Span, mbox = pandoc.Span,
}
local SYMBOLS = {
  ldots = "…", dots = "…", textendash = "–", textemdash = "—", textdegree = "°", textpm = "±", texttimes = "×",
  textmu = "µ", textless = "<", textgreater = ">", textasciitilde = "~", textbackslash = "\\", LaTeX = "LaTeX",
  TeX = "TeX", quad = "\u{2003}", noindent = "",
}
local NEW_PAGE, NEW_LINE = set("newpage clearpage cleardoublepage pagebreak"), set("newline linebreak")
local EQUATIONS = set("equation equation* align align* gather gather* displaymath")
local DEFINITIONS = set("newcommand renewcommand providecommand DeclareMathOperator")
local TAGS = {
  b = pandoc.Strong, strong = pandoc.Strong, i = pandoc.Emph, em = pandoc.Emph, u = pandoc.Underline,
  s = pandoc.Strikeout, del = pandoc.Strikeout, sup = pandoc.Superscript, sub = pandoc.Subscript, code = code,
}
local IN_A_LINE = set([[a abbr b bdi br button cite code del dfn em font i img input ins kbd label mark q s samp
  small span strike strong sub sup time tt u var wbr svg path math iframe video audio source script style
  figcaption summary]])
local READ_WHOLE = set([[p div span br hr b strong i em u s del sup sub code a img ul ol li blockquote table
  caption colgroup col thead tbody tr th td]])

local problems, translate = pandoc.List(), nil

local function refuse(kind, text, mend)
  local line = text:match("^%s*([^\r\n]-)%s*\n") or text:match("^%s*(.-)%s*$")
  line = line:sub(1, (utf8.offset(line, 61) or 0) - 1)
  local problem = ("the %s “%s” would be left out of %s. %s"):format(kind, line, DOCUMENT, mend)
  problems:extend({ not problems:includes(problem) and problem or nil })
  return {}
end

-- The empty spans keep the spaces at the ends, and keep the text from starting a list or a heading.
local function markdown(text)
  local blocks = translate(pandoc.read("[]{}" .. text .. " []{}").blocks)
  local inlines = pandoc.utils.blocks_to_inlines(blocks)
  inlines:remove()
  if not text:match("%s$") then
    inlines:remove()
  end
  inlines:remove(1)
  return inlines
end

local function from_latex(text)
  local name, rest = text:match("^%s*\\(%a+)(.*)$")
  local argument, after = (rest or ""):match("^%s*(%b{})(.*)$")
  argument = argument and argument:sub(2, -2)
  local made
  if COMMANDS[name] and argument then
    made = COMMANDS[name](markdown(argument))
  elseif name == "url" and argument then
    made = pandoc.Link(argument, argument)
  elseif name == "href" and argument and after:match("^%b{}") then
    made = pandoc.Link(markdown(after:match("^%b{}"):sub(2, -2)), argument)
    after = after:gsub("^%b{}", "")
  elseif name == "begin" and EQUATIONS[argument] and text:match("\\end%b{}%s*$") then
    return { pandoc.Math("DisplayMath", (text:gsub("\\label%b{}", ""))) }
  elseif DEFINITIONS[name] then -- Pandoc has applied it already
    after = rest:gsub("^%*?%s*%b{}", "", 1):gsub("^%*?%s*\\%a+", "", rest:match("^%*?%s*{") and 0 or 1)
    made, after = pandoc.Str(""), after:gsub("^%s*%b[]", ""):gsub("^%s*%b[]", ""):gsub("^%s*%b{}", "")
  elseif SYMBOLS[name] or NEW_LINE[name] or NEW_PAGE[name] then
    made = NEW_PAGE[name] and pandoc.Span({}, { class = "raw-new-page", command = "\\" .. name })
      or NEW_LINE[name] and pandoc.LineBreak()
      or pandoc.Str(SYMBOLS[name])
    after = (rest:gsub("^%[%d%]", "")):gsub("^{(.*)}", "%1")
  else
    local mend = "Write it in Markdown, or between $ signs if it is mathematics. Type a backslash as \\\\."
    return refuse("LaTeX", name and name ~= "begin" and "\\" .. name or text, mend)
  end
  after = after:gsub("^{}", "")
  return pandoc.Inlines({ made }) .. (after == "" and {} or markdown(after))
end

local function without_the_unseen(html)
  return (html:gsub("<!%-%-.-%-%->", ""):gsub("<style.-</style>", ""))
end

-- Whether HTML closes all that it opens, and holds only what Pandoc's reader keeps.
local function is_whole(html)
  local depth = 0
  for slash, name in html:gmatch("<(/?)(%a[^%s/>]*)") do
    name = name:lower()
    depth = depth + (set("br hr img col")[name] and 0 or slash == "" and 1 or -1)
    if depth < 0 or not READ_WHOLE[name] then
      return false
    end
  end
  return depth == 0 and not html:match("<[!?]")
end

-- A browser hides what looks like a tag and is none, as in "B<Bmsy and F>Fmsy".
local function is_tag(html)
  local name, attributes = html:match("^</?(%a[%w-]*)(.-)/?>")
  return not name or ((IN_A_LINE[name:lower()] or name:find("-")) and (attributes:find("=") or not attributes:find("%S")))
end

local function from_raw(raw)
  local format, inline = raw.format:lower():gsub("^html%d", "html"), raw.t == "RawInline"
  local html = format == "html" and without_the_unseen(raw.text)
  if format == "tex" or format == "latex" then
    return inline and from_latex(raw.text) or pandoc.Para(from_latex(raw.text))
  elseif html and inline and not is_tag(html) then
    return refuse("HTML", raw.text, "If it is text, type its < as \\<.")
  elseif format == OWN or not (html or raw.text):find("%S") then
    return nil
  elseif format == "typst" or format == "openxml" then
    return nil -- only ever written on purpose; `stockpaper render` warns of it
  elseif quarto and (format:match("^quarto") or format:match("^pandoc") or (html and html:match("<table.*</table>"))) then
    return nil -- Quarto converts these itself
  elseif html and is_whole(html) then
    local blocks = pandoc.read(html, "html").blocks
    if inline and html:lower():match("^<br") then
      return pandoc.LineBreak()
    end
    return inline and pandoc.utils.blocks_to_inlines(blocks) or blocks
  end
  local mend = "Write it in Markdown; or, if it is meant for one format, put it in a div or span of the class one-format."
  return refuse(html and "HTML" or "raw " .. format, raw.text, mend)
end

local function tag(inline)
  if inline.t == "RawInline" and inline.format == "html" then
    local slash, name = inline.text:lower():match("^<(/?)(%a+)>$")
    local link = inline.text:match('^<a href="([^"]*)">$')
    return link and "a" or name, slash == "/", link
  end
end

-- Pandoc reads "<b>" and "</b>" as two elements, with the words between them.
local function pair_tags(inlines)
  local changed = false
  for first = #inlines, 1, -1 do
    local name, closes, link = tag(inlines[first])
    for last = first + 1, (TAGS[name] or link) and not closes and #inlines or 0 do
      local other, other_closes = tag(inlines[last])
      if other == name and other_closes then
        local content = pandoc.Inlines({ table.unpack(inlines, first + 1, last - 1) })
        for _ = first + 1, last do
          inlines:remove(first + 1)
        end
        inlines[first], changed = link and pandoc.Link(content, link) or TAGS[name](content), true
        break
      end
    end
  end
  return changed and inlines or nil
end

local function is_new_page(inline)
  return inline.t == "Span" and inline.classes:includes("raw-new-page")
end

local function break_pages(paragraph)
  if not paragraph.content:find_if(is_new_page) then
    return nil
  end
  local blocks, words = pandoc.Blocks({}), pandoc.Inlines({})
  local function close()
    local seen = words:find_if(function(inline) return inline.t ~= "Space" and inline.t ~= "SoftBreak" end)
    blocks:extend({ seen and pandoc.Para(words) or nil })
    words = pandoc.Inlines({})
  end
  for _, inline in ipairs(paragraph.content) do
    if is_new_page(inline) then
      close()
      blocks:extend({ PAGE_BREAK and pandoc.RawBlock(OWN, PAGE_BREAK) or nil })
    else
      words:insert(inline)
    end
  end
  close()
  return blocks
end

local function stray_page(span)
  return is_new_page(span) and refuse("LaTeX", span.attributes.command, "Give it a paragraph of its own.") or nil
end

-- What its author has kept for another format is left as it is.
local function elsewhere(element)
  local classes, when, unless = element.classes, element.attributes["when-format"], element.attributes["unless-format"]
  local holds = quarto and (not when or quarto.doc.is_format(when)) and not (unless and quarto.doc.is_format(unless))
  local hidden = quarto and (when or unless) and classes:includes(holds and "content-hidden" or "content-visible")
  if hidden or classes:includes("one-format") then
    return element, false
  end
end

function translate(content)
  return content:walk({ traverse = "topdown", Div = elsewhere, Span = elsewhere,
    Inlines = OWN ~= "html" and pair_tags or nil, RawInline = from_raw, RawBlock = from_raw })
end

-- Typst allows no page break inside the block that a div becomes.
local function unwrap(div)
  return #div.classes == 1 and div.classes[1] == "one-format" and div.identifier == "" and div.content or nil
end

local function filter(doc)
  local any = false
  local function notice() any = true end
  doc:walk({ RawInline = notice, RawBlock = notice })
  if not any then
    return doc
  end
  doc.blocks = translate(doc.blocks):walk({ Para = break_pages }):walk({ Span = stray_page, Div = unwrap })
  for _, key in ipairs({ "title", "subtitle", "author", "date", "abstract" }) do
    doc.meta[key] = doc.meta[key] and translate(pandoc.Pandoc({}, { value = doc.meta[key] })).meta.value
  end
  for _, problem in ipairs(problems) do
    io.stderr:write("Paper error: " .. problem .. "\n")
  end
  return #problems == 0 and doc or os.exit(2)
end

return { { Pandoc = filter } }
