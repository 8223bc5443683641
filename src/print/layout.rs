//! Lays erased terms out with `pretty`, in the syntax that reads them back.

use pretty::{Arena, DocAllocator, DocBuilder, Render, RenderAnnotated};

use super::names::Names;
use super::text::{self, Style, Text};
use super::{Options, Setting};
use crate::core::{Arg, Globals};
use crate::elab::{Binding, is_if_knowing};
use crate::lambda::{Cases, HoleId, Primitive, Shape, Term};
use crate::source::{Name, deep};
use crate::syntax::Notation;

pub(super) type Doc<'d> = DocBuilder<'d, Arena<'d, Style>, Style>;

/// How many names are laid out even when the size is off. A small type with shared parts can have billions.
const MOST_NAMES: usize = 3_000_000;

/// How tightly the surroundings bind: what is looser needs parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Any,
    /// `a < b`, and so also the left side of an arrow.
    Comparison,
    Sum,
    Product,
    /// An application.
    Operand,
    Atom,
}

pub struct Printer<'a> {
    pub(super) globals: &'a Globals,
    pub(super) setting: Setting<'a>,
    pub(super) names: Names<'a>,
    /// Whether something printed so far was cut short.
    pub has_elided: bool,
}

/// The building of one document.
pub(super) struct Layout<'p, 'a, 'd> {
    pub printer: &'p mut Printer<'a>,
    pub arena: &'d Arena<'d, Style>,
    /// How many more names may be shown.
    room: usize,
}

impl<'a> Printer<'a> {
    pub fn new(globals: &'a Globals, setting: Setting<'a>) -> Printer<'a> {
        Printer { globals, setting, names: Names::new(globals, setting), has_elided: false }
    }

    pub fn options(&self) -> Options {
        self.setting.options
    }

    /// A term or a type that starts at column `indent`. Its later lines are not indented yet.
    pub fn show(&mut self, value: &Arg, indent: usize) -> Text {
        self.names.reserve(value);
        self.render(indent, |layout| layout.arg(value, Level::Any))
    }

    pub fn term(&mut self, term: &Term, indent: usize) -> Text {
        self.show(&Arg::Term(term.clone()), indent)
    }

    /// On one line, in parentheses if it could not stand as an argument.
    pub fn atom(&mut self, value: &Arg) -> String {
        self.one_line(value, Level::Atom)
    }

    pub fn inline(&mut self, value: &Arg) -> String {
        self.one_line(value, Level::Any)
    }

    fn one_line(&mut self, value: &Arg, level: Level) -> String {
        self.names.reserve(value);
        let width = std::mem::replace(&mut self.setting.options.width, 1 << 20);
        let text = self.render(0, |layout| layout.arg(value, level));
        self.setting.options.width = width;
        text.to_string()
    }

    /// `label`, and then `value` hanging from where the label ends.
    pub fn labelled(&mut self, label: impl Into<Text>, value: &Arg) -> Text {
        let label: Text = label.into();
        let column = unicode_width::UnicodeWidthStr::width(label.to_string().as_str());
        let beside = self.show(value, column);
        if beside.line_count() == 1 || column <= self.options().width / 5 {
            return label.hang(column, beside);
        }
        let margin = label.to_string().chars().take_while(|&c| c == ' ').count() + 4;
        label.trim_end().then("\n").then(self.show(value, margin).indented(margin))
    }

    pub(super) fn render(
        &mut self,
        indent: usize,
        build: impl for<'p, 'd> FnOnce(&mut Layout<'p, 'a, 'd>) -> Doc<'d>,
    ) -> Text {
        let (arena, options) = (Arena::new(), self.options());
        let document = build(&mut Layout { printer: self, arena: &arena, room: options.size.min(MOST_NAMES) });
        let width = options.width.saturating_sub(indent).max(16);
        let mut sink = Sink { most_margin: width * 3 / 4, ..Sink::default() };
        let Ok(()) = document.render_raw(width, &mut sink);
        sink.text
    }
}

impl<'d> Layout<'_, '_, 'd> {
    pub fn word(&self, style: Style, word: &str) -> Doc<'d> {
        let word = if self.printer.options().ascii { text::ascii(word) } else { word.to_owned() };
        self.arena.text(word).annotate(style)
    }

    pub fn keyword(&self, word: &str) -> Doc<'d> {
        self.word(Style::Keyword, word)
    }

    pub fn plain(&self, word: &str) -> Doc<'d> {
        self.word(Style::Plain, word)
    }

    pub fn name(&mut self, style: Style, name: Name) -> Doc<'d> {
        self.room = self.room.saturating_sub(1);
        self.word(style, name.as_str())
    }

    /// An ellipsis, if no room is left.
    pub fn overflow(&mut self) -> Option<Doc<'d>> {
        (self.room == 0).then(|| self.hole(HoleId::ELIDED))
    }

    pub fn hole(&mut self, id: HoleId) -> Doc<'d> {
        self.printer.has_elided |= id == HoleId::ELIDED;
        match id {
            HoleId::ELIDED => self.word(Style::Faint, "…"),
            _ if id.name.is_anonymous() => self.word(Style::Warning, "●"),
            _ => self.word(Style::Warning, &format!("?{}", id.name)),
        }
    }

    pub fn enclose(&self, document: Doc<'d>, own: Level, around: Level) -> Doc<'d> {
        if own < around { document.nest(1).parens() } else { document }
    }

    /// A part that a `MARK` hole is applied to. Without colour it gets brackets, which stand in for its parentheses.
    pub fn highlight(&mut self, id: HoleId, value: &Arg, level: Level) -> Doc<'d> {
        let (style, open, close) =
            if id == HoleId::MARK { (Style::Marked, "⟦", "⟧") } else { (Style::Fresh, "‹", "›") };
        let has_colour = self.printer.options().colour;
        let inner = self.arg(value, if has_colour { level } else { Level::Any });
        if has_colour { inner } else { self.plain(open) + inner.nest(1) + self.plain(close) }.annotate(style)
    }

    pub fn arg(&mut self, value: &Arg, level: Level) -> Doc<'d> {
        match value {
            Arg::Term(term) => self.term(term, level),
            Arg::Type(classifier) => self.classifier(classifier, level),
        }
    }

    /// A function and its arguments: as many on each line as fit.
    pub fn application(&self, function: Doc<'d>, arguments: Vec<Doc<'d>>, level: Level) -> Doc<'d> {
        if arguments.is_empty() {
            return function;
        }
        let arguments = self.arena.concat(arguments.into_iter().map(|argument| (self.arena.line() + argument).group()));
        self.enclose((function + arguments.nest(2)).group(), Level::Operand, level)
    }

    pub fn term(&mut self, term: &Term, level: Level) -> Doc<'d> {
        if let Some(ellipsis) = self.overflow() {
            return ellipsis;
        }
        deep(|| match term.shape() {
            Shape::Lam(..) => self.lambda(term, level),
            Shape::Let(name, value, body) => {
                let (value, var) = (self.term(value, Level::Any), Term::fresh(*name));
                let body = body.open(std::slice::from_ref(&var));
                let (name, body) = self.binding(&[var], &body);
                let definition =
                    (self.arena.concat(name) + " =" + (self.arena.line() + value).nest(2)).group().brackets();
                self.enclose((definition + " -" + self.arena.line() + body).group(), Level::Any, level)
            }
            _ => self.spine(term, level),
        })
    }

    /// The names of `vars`, and the body in their scope.
    fn binding(&mut self, vars: &[Term], body: &Term) -> (Vec<Doc<'d>>, Doc<'d>) {
        let (vars, whole): (Vec<Arg>, _) = (vars.iter().cloned().map(Arg::Term).collect(), Arg::Term(body.clone()));
        let mut names = Vec::new();
        for var in &vars {
            let name = self.printer.names.bind(var, &whole);
            names.push(self.name(Style::Plain, name));
        }
        let body = self.term(body, Level::Any);
        vars.iter().for_each(|var| self.printer.names.unbind(var));
        (names, body)
    }

    fn lambda(&mut self, term: &Term, level: Level) -> Doc<'d> {
        let (mut vars, mut body) = (Vec::new(), term);
        while let (Shape::Lam(name, inner), true) = (body.shape(), vars.len() <= self.room) {
            vars.push(Term::fresh(*name));
            body = inner;
        }
        let (names, body) = self.binding(&vars, &body.open(&vars));
        let binders = self
            .arena
            .intersperse(names.into_iter().map(|name| self.keyword("λ") + " " + name + "."), self.arena.softline());
        self.enclose((binders + (self.arena.line() + body).nest(2)).group(), Level::Any, level)
    }

    fn spine(&mut self, term: &Term, level: Level) -> Doc<'d> {
        let (head, arguments) = term.spine();
        let inner = |used: usize| if arguments.len() > used { Level::Operand } else { level };
        let (function, used) = match (head.shape(), &arguments[..]) {
            (Shape::Primitive(Primitive::Hole(id @ (HoleId::MARK | HoleId::FRESH_MARK))), [part, ..]) => {
                (self.highlight(*id, &Arg::Term(part.clone()), inner(1)), 1)
            }
            (Shape::Primitive(Primitive::Hole(id)), _) => (self.hole(*id), 0),
            (Shape::Primitive(Primitive::Repeat(count)), [suc, zero, ..]) => {
                (self.numeral(*count, suc, zero, inner(2)), 2)
            }
            (Shape::Primitive(Primitive::Match(cases)), _) if arguments.len() > cases.constructors.len() => {
                let used = cases.constructors.len() + 1;
                let document = self.matching_of(cases, &arguments[..used]);
                (self.enclose(document, Level::Any, inner(used)), used)
            }
            (Shape::Primitive(Primitive::Match(_) | Primitive::Repeat(_)), _) => {
                let var = Term::fresh(Name::new("x"));
                return self.term(&term.clone().app(var.clone()).lambda(&var), level);
            }
            (Shape::Primitive(Primitive::Constructor(constructor)), _) => {
                let (name, _) = self.printer.names.global(constructor.global, |_| Some(0));
                (self.name(Style::Plain, name), 0)
            }
            (Shape::Var(var), _) => {
                let name = self.printer.names.var(var.id, var.name);
                (self.name(Style::Plain, name), 0)
            }
            (Shape::Global(id), _) => {
                let carried = |binding: &Binding| {
                    Some(binding.kept().count()).filter(|&count| binding.kept().eq(arguments.iter().take(count)))
                };
                let (name, hidden) = self.printer.names.global(*id, carried);
                let is_if = is_if_knowing(self.printer.globals, *id);
                if (head.is_notation() || is_if)
                    && let name = if is_if { Name::new(Notation::If.name()) } else { name }
                    && let operands = arguments[hidden..].iter().cloned().map(Arg::Term).collect::<Vec<Arg>>()
                    && let Some(document) = self.notation(name, &operands, level)
                {
                    return document;
                }
                (self.name(Style::Plain, name), hidden)
            }
            (Shape::Bound(_), _) => (self.hole(HoleId::UNKNOWN), 0),
            _ => (self.term(head, Level::Operand), 0),
        };
        match &arguments[used..] {
            // A long list or numeral runs on like prose, and does not drift to the right.
            [earlier @ .., last] if head.as_global().is_some() && last.head() == head && is_chain(last) => {
                let (earlier, last) = (self.arguments(earlier), self.term(last, Level::Operand));
                let front = self.application(function, earlier, Level::Any);
                let document = front + self.arena.softline() + "(" + last + self.arena.softline_() + ")";
                self.enclose(document, Level::Operand, level)
            }
            shown => {
                let shown = self.arguments(shown);
                self.application(function, shown, level)
            }
        }
    }

    fn arguments(&mut self, arguments: &[Term]) -> Vec<Doc<'d>> {
        let mut shown = Vec::new();
        for argument in arguments {
            let is_last = self.room == 0;
            shown.push(self.term(argument, Level::Atom));
            if is_last {
                break;
            }
        }
        shown
    }

    fn numeral(&mut self, count: u32, suc: &Term, zero: &Term, level: Level) -> Doc<'d> {
        let setting = self.printer.setting;
        if setting.options.numerals && super::catalogue::are_numerals(setting, suc, zero) {
            self.room = self.room.saturating_sub(1);
            return self.word(Style::Number, &count.to_string());
        }
        let shown = (count as usize).min(self.room + 1);
        self.term(&(0..shown).fold(zero.clone(), |smaller, _| suc.clone().app(smaller)), level)
    }

    fn matching_of(&mut self, cases: &Cases, arguments: &[Term]) -> Doc<'d> {
        let (branches, scrutinee) = arguments.split_at(cases.constructors.len());
        let named = |branch: &Term, fallback: &str| {
            Term::fresh(if let Shape::Lam(name, _) = branch.shape() { *name } else { Name::new(fallback) })
        };
        let recursion: Vec<Term> =
            branches.first().filter(|_| cases.recursive).map(|first| named(first, "rec")).into_iter().collect();
        let mut opened = Vec::new();
        for (constructor, branch) in cases.constructors.iter().zip(branches) {
            let (mut body, mut fields) = (crate::lambda::reduce::call(branch, &recursion), Vec::new());
            for _ in 0..constructor.arity {
                fields.push(named(&body, "x"));
                body = crate::lambda::reduce::call(&body, &fields[fields.len() - 1..]);
            }
            opened.push((constructor.global, fields, body));
        }
        let scrutinee = self.term(&scrutinee[0], Level::Operand);
        let all_bodies = Arg::Term(Term::hole(HoleId::UNKNOWN).apply(opened.iter().map(|(_, _, body)| body.clone())));
        let keyword = match recursion.first() {
            Some(var) => {
                let name = self.printer.names.bind(&Arg::Term(var.clone()), &all_bodies);
                self.keyword("μ") + " " + self.name(Style::Plain, name) + "."
            }
            None => self.keyword("σ"),
        };
        let mut arms = Vec::new();
        for (global, fields, body) in opened {
            let (name, _) = self.printer.names.global(global, |_| Some(0));
            let (constructor, (fields, body)) = (self.name(Style::Plain, name), self.binding(&fields, &body));
            arms.push((self.arena.intersperse([constructor].into_iter().chain(fields), " "), body));
        }
        recursion.into_iter().for_each(|var| self.printer.names.unbind(&Arg::Term(var)));
        self.branches(keyword + " " + scrutinee, arms)
    }

    /// `heading { pattern ➔ body | … }`
    pub fn branches(&self, heading: Doc<'d>, arms: Vec<(Doc<'d>, Doc<'d>)>) -> Doc<'d> {
        let arms = arms
            .into_iter()
            .map(|(pattern, body)| (pattern + " " + self.keyword("➔") + (self.arena.line() + body).nest(4)).group());
        let arms = self.arena.intersperse(arms, self.arena.line() + "| ");
        (heading + (self.arena.line() + "{ " + arms + " }").nest(2)).group()
    }
}

/// Whether a term is several calls of one function, each the last argument of the one before.
fn is_chain(term: &Term) -> bool {
    matches!(term.shape(), Shape::App(_, last) if last.head() == term.head() && matches!(last.shape(), Shape::App(..)))
}

/// Receives a rendered document. A highlight overrides the styles inside it.
#[derive(Default)]
struct Sink {
    text: Text,
    styles: Vec<Style>,
    /// How far the current line is indented, and how far any may be: a very deep term would march off the screen.
    margin: usize,
    most_margin: usize,
}

impl Render for Sink {
    type Error = std::convert::Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Self::Error> {
        let is_margin = text.starts_with('\n') || (self.text.ends_in_margin() && text.trim().is_empty());
        let shown = if is_margin {
            let start = if text.starts_with('\n') { 0 } else { self.margin };
            self.margin = (start + text.len()).min(self.most_margin);
            &text[..text.floor_char_boundary(self.margin - start)]
        } else {
            text
        };
        self.text.push(self.styles.last().copied().filter(|_| !is_margin).unwrap_or(Style::Plain), shown);
        Ok(text.len())
    }

    fn fail_doc(&self) -> Self::Error {
        unreachable!("no document here has a failing branch")
    }
}

impl RenderAnnotated<'_, Style> for Sink {
    fn push_annotation(&mut self, &style: &Style) -> Result<(), Self::Error> {
        let is_highlight = |style: &Style| matches!(style, Style::Marked | Style::Fresh);
        let outer = self.styles.last().copied().filter(|outer| is_highlight(outer) && !is_highlight(&style));
        self.styles.push(outer.unwrap_or(style));
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Self::Error> {
        self.styles.pop();
        Ok(())
    }
}
