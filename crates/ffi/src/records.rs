//! Cuts delimited text into rows by the rules that src/read/delimited/dialect.ts states.

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct Dialect<'a> {
    /// A space stands for any run of spaces and tabs. Empty when each line is one cell.
    pub delimiter: &'a [u8],
    /// Each line's delimiter is its byte at this index.
    pub delimiter_at: Option<usize>,
    pub quoting: bool,
    pub backslash: bool,
    pub line_end: u8,
    pub header: &'a [u8],
    pub width: usize,
    pub least_width: usize,
    pub starts_with_value: bool,
    pub padded: bool,
}

/// Arrow's layout of a string array.
pub struct TextColumn {
    pub offsets: Vec<i32>,
    pub bytes: Vec<u8>,
}

/// Lines are counted from 0 at the start of the text.
#[derive(Default)]
pub struct Records {
    pub lines: Vec<i32>,
    /// A malformed row's number of fields, and 0 for any other.
    pub wrong_widths: Vec<i32>,
    pub columns: Vec<TextColumn>,
    /// Every cell of the last row.
    pub last: TextColumn,
    /// Where reading stopped: the end of the text, or a record whose quotes are open or stray.
    pub end: usize,
    pub end_line: i32,
    pub stray_quote: bool,
    pub row_like_comment: Option<i32>,
    pub row_like_cell: Option<i32>,
}

#[derive(Clone, Copy, Default)]
struct Cell<'a> {
    text: &'a [u8],
    quoted: bool,
}

enum Broken {
    OpenQuote,
    StrayQuote,
}

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

fn skip(text: &[u8], skipped: impl Fn(u8) -> bool) -> &[u8] {
    &text[text.iter().take_while(|&&byte| skipped(byte)).count()..]
}

fn first_line(text: &[u8]) -> &[u8] {
    &text[..text.len() - skip(text, |byte| !is_line_end(byte)).len()]
}

fn ends_record(rest: &[u8]) -> bool {
    rest.first().is_none_or(|&byte| is_line_end(byte))
}

fn count(text: &[u8], wanted: u8) -> usize {
    text.iter().filter(|&&byte| byte == wanted).count()
}

impl Default for TextColumn {
    fn default() -> Self {
        Self { offsets: vec![0], bytes: Vec::new() }
    }
}

impl TextColumn {
    fn push(&mut self, Cell { mut text, quoted }: Cell, dialect: &Dialect) {
        if quoted {
            while let [first, rest @ ..] = text {
                let escapes = dialect.is_escape(text);
                self.bytes.push(if escapes { rest[0] } else { *first });
                text = &rest[usize::from(escapes)..];
            }
        } else {
            self.bytes.extend_from_slice(if dialect.padded { text.trim_ascii() } else { text });
        }
        self.offsets.push(self.bytes.len() as i32);
    }
}

impl Cell<'_> {
    /// Spaces, control characters and no-break spaces are nothing.
    fn is_empty(&self) -> bool {
        let mut rest = skip(self.text, |byte| byte <= b' ');
        while let Some(after) = rest.strip_prefix("\u{a0}".as_bytes()) {
            rest = skip(after, |byte| byte <= b' ');
        }
        rest.is_empty()
    }
}

impl Dialect<'_> {
    fn is_escape(&self, text: &[u8]) -> bool {
        matches!(text, [b'"', b'"', ..]) || (self.backslash && matches!(text, [b'\\', b'"' | b'\\', ..]))
    }

    /// The length of the quoted text that `inside` starts with, and how many lines that are not empty start in it.
    fn quoted_length(&self, inside: &[u8]) -> Result<(usize, usize), Broken> {
        let (mut at, mut lines) = (0, 0);
        loop {
            match &inside[at..] {
                [] => return Err(Broken::OpenQuote),
                rest if self.is_escape(rest) => at += 1,
                [b'"', ..] => return Ok((at, lines)),
                [byte, rest @ ..] => lines += usize::from(is_line_end(*byte) && !ends_record(rest)),
            }
            at += 1;
        }
    }

    /// Fills `cells` from the record that `text` starts with. Gives what follows, and whether a cell looks like rows.
    fn split<'a>(&self, text: &'a [u8], cells: &mut Vec<Cell<'a>>) -> Result<(&'a [u8], bool), Broken> {
        let delimiter = match self.delimiter_at {
            Some(at) => first_line(text).get(at..=at).unwrap_or_default(),
            None => self.delimiter,
        };
        let spaced = self.delimiter == b" ";
        let mark = delimiter.first().copied().unwrap_or(b'\n');
        let may_end = |byte: u8| byte == mark || is_line_end(byte) || (spaced && byte == b'\t');
        let ends_cell = |rest: &[u8]| {
            ends_record(rest) || (may_end(rest[0]) && (delimiter.len() < 2 || rest.starts_with(delimiter)))
        };
        let (mut rest, mut row_like) = (text, false);
        cells.clear();
        loop {
            let filled = skip(rest, |byte| byte == b' ' || (spaced && byte == b'\t'));
            if spaced && ends_record(filled) {
                return Ok((filled, row_like));
            }
            let start = if spaced { filled } else { rest };
            rest = start;
            let mut quoted = None;
            if let (true, [b'"', inside @ ..]) = (self.quoting, filled) {
                let (length, lines) = self.quoted_length(inside)?;
                rest = skip(&inside[length + 1..], |byte| !spaced && byte == b' ');
                if ends_cell(rest) {
                    let text = &inside[..length];
                    row_like |= lines > 0 && self.width > 1 && count(text, mark) == lines * (self.width - 1);
                    quoted = Some(Cell { text, quoted: true });
                } else if lines > 0 {
                    return Err(Broken::StrayQuote);
                }
            }
            while !ends_cell(rest) {
                rest = skip(&rest[1..], |byte| !may_end(byte));
            }
            cells.push(quoted.unwrap_or(Cell { text: &start[..start.len() - rest.len()], quoted: false }));
            if ends_record(rest) {
                return Ok((rest, row_like));
            }
            rest = &rest[delimiter.len()..];
        }
    }

    fn fits(&self, cells: &[Cell]) -> bool {
        cells.len() >= self.least_width && cells.iter().skip(self.width).all(Cell::is_empty)
    }

    fn repeats_header(&self, text: &[u8]) -> bool {
        let bare = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
        !self.header.is_empty() && bare.strip_prefix(self.header).is_some_and(ends_record)
    }

    /// For a line that starts with `#`: None when it is a row, else whether it could pass for one.
    fn comment(&self, line: &[u8]) -> Option<bool> {
        let next = line.get(1).copied().unwrap_or(b'\n');
        let marked = is_blank(next) || (self.starts_with_value && next != b'#' && !next.is_ascii_uppercase());
        let mut cells = Vec::new();
        match self.split(line, &mut cells) {
            Err(_) => marked.then_some(false),
            Ok(_) if !self.fits(&cells) => Some(false),
            Ok(_) => marked.then_some(self.width > 1),
        }
    }

    /// Reads `text`, which is whole lines, from `start` on, and keeps the cells of `fields`.
    pub fn read(&self, text: &[u8], start: usize, fields: &[usize]) -> Records {
        let mut rows =
            Records { columns: fields.iter().map(|_| TextColumn::default()).collect(), ..Records::default() };
        let (mut cells, mut last) = (Vec::new(), Vec::new());
        let mut rest = &text[start..];
        loop {
            rest = skip(rest, is_line_end);
            let at = text.len() - rest.len();
            rows.end_line += count(&text[rows.end..at], self.line_end) as i32;
            rows.end = at;
            if rest.is_empty() {
                break;
            }
            let is_frame = rest.starts_with(b"```") || self.repeats_header(rest);
            let comment = if rest[0] == b'#' && !is_frame { self.comment(first_line(rest)) } else { None };
            if comment == Some(true) {
                rows.row_like_comment.get_or_insert(rows.end_line);
            }
            if is_frame || comment.is_some() {
                rest = &rest[first_line(rest).len()..];
                continue;
            }
            let row_like;
            (rest, row_like) = match self.split(rest, &mut cells) {
                Ok(found) => found,
                Err(broken) => {
                    rows.stray_quote = matches!(broken, Broken::StrayQuote);
                    break;
                }
            };
            if cells.iter().all(Cell::is_empty) {
                continue;
            }
            if row_like {
                rows.row_like_cell.get_or_insert(rows.end_line);
            }
            let fits = self.fits(&cells);
            rows.lines.push(rows.end_line);
            rows.wrong_widths.push(if fits { 0 } else { cells.len() as i32 });
            cells.truncate(if fits { self.width } else { 0 });
            for (column, &field) in rows.columns.iter_mut().zip(fields) {
                column.push(cells.get(field).copied().unwrap_or_default(), self);
            }
            std::mem::swap(&mut cells, &mut last);
        }
        for cell in last {
            rows.last.push(cell, self);
        }
        rows
    }
}
