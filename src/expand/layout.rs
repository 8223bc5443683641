//! Lays a tree out as text, with the parentheses that both Cedille's grammar and ogonek's need.

use pretty::{Arena, DocAllocator, DocBuilder};
use rustc_hash::FxHashMap;

use super::Dialect;
use super::naming::name_variables;
use super::tree::{Form, Node, Shape, Variable};
use crate::source::{Name, deep};
use crate::syntax::Notation;
use crate::syntax::ast::Marker;

type Doc<'d> = DocBuilder<'d, Arena<'d>>;

/// Lines are indented no further than this, or a deep term would be mostly margin.
const MOST_INDENT: isize = 44;

/// How tightly the surroundings bind: what is looser needs parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Any,
    Comparison,
    Sum,
    Product,
    Application,
    /// `β` and `ς`, which can be arguments but cannot be projected.
    Argument,
    Atom,
}

/// The text of a tree without choices.
pub fn lay_out(tree: &Node, dialect: Dialect, width: usize) -> String {
    let arena = Arena::new();
    let mut layout = Layout { arena: &arena, names: name_variables(tree, dialect), dialect, indent: 0 };
    let document = layout.node(tree, Level::Any);
    document.pretty(width).to_string()
}

struct Layout<'d> {
    arena: &'d Arena<'d>,
    names: FxHashMap<usize, Name>,
    dialect: Dialect,
    indent: isize,
}

/// The variables that a part binds, and what they are bound in.
fn scope_of(part: &Node) -> (&[Variable], &Node) {
    if let Shape::Scope(variables, body) = part.shape() { (variables, body) } else { (&[], part) }
}

impl<'d> Layout<'d> {
    fn text(&self, text: impl Into<String>) -> Doc<'d> {
        self.arena.text(text.into())
    }

    fn name(&self, slot: usize) -> Name {
        self.names.get(&slot).copied().unwrap_or(Name::ANONYMOUS)
    }

    fn bound(&self, scope: &Node) -> Doc<'d> {
        self.arena.concat(scope_of(scope).0.iter().map(|variable| self.text(self.name(variable.slot).as_str())))
    }

    fn nested(&mut self, by: isize, build: impl FnOnce(&mut Self) -> Doc<'d>) -> Doc<'d> {
        let by = if self.indent < MOST_INDENT { by } else { 0 };
        self.indent += by;
        let document = build(self).nest(by);
        self.indent -= by;
        document
    }

    /// A part that follows on the same line, or else indented on the next.
    fn hanging(&mut self, part: &Node, level: Level) -> Doc<'d> {
        self.nested(2, |this| this.arena.line() + this.node(part, level))
    }

    fn inside(&mut self, part: &Node) -> Doc<'d> {
        self.nested(2, |this| this.node(part, Level::Any))
    }

    fn optional(&mut self, open: &'static str, part: &Node, close: &'static str) -> Doc<'d> {
        if part.is_absent() { self.arena.nil() } else { self.inside(part).enclose(open, close) }
    }

    fn node(&mut self, node: &Node, level: Level) -> Doc<'d> {
        match node.shape() {
            Shape::Absent | Shape::Either { .. } => self.arena.nil(),
            Shape::Use { prefix, slot } => self.text(format!("{prefix}{}", self.name(*slot))),
            Shape::Name(name) | Shape::Unimported(_, name) => self.text(name.as_str()),
            Shape::Word(word) => self.arena.intersperse(word.lines().map(|it| self.text(it)), self.arena.hardline()),
            Shape::Scope(_, body) => self.node(body, level),
            Shape::Form(form, parts) if level_of(*form) < level => deep(|| self.form(*form, parts)).parens(),
            Shape::Form(form, parts) => deep(|| self.form(*form, parts)),
        }
    }

    fn form(&mut self, form: Form, parts: &[Node]) -> Doc<'d> {
        let (arena, line) = (self.arena, self.arena.line());
        match (form, parts) {
            (Form::Bind(symbol), [domain, scope]) => self.binders(symbol, domain, scope),
            (Form::Arrow(symbol), [domain, codomain]) => {
                let domain = self.nested(1, |this| this.node(domain, Level::Comparison));
                domain + " " + symbol + (line + self.node(codomain, Level::Any)).group()
            }
            (Form::Apply, [head, arguments @ ..]) => self.node(head, Level::Atom) + self.arguments(arguments),
            (Form::Argument(marker), [value]) => self.text(marker.symbol()) + self.node(value, Level::Argument),
            (Form::Operator(Notation::If), [test, yes, no]) => {
                let test = self.text("if ") + self.inside(test);
                let branches =
                    |this: &mut Self| line.clone() + "then " + this.inside(yes) + line + "else " + this.inside(no);
                (test + self.nested(2, branches)).group()
            }
            (Form::Operator(notation), [left, right]) => {
                let (on_left, on_right) = match notation {
                    Notation::Less | Notation::LessEqual => (Level::Sum, Level::Sum),
                    Notation::Pair => (Level::Application, Level::Product),
                    _ => (Level::Sum, Level::Product),
                };
                self.node(left, on_left) + " " + notation.symbol() + self.hanging(right, on_right).group()
            }
            (Form::Equation, [left, right]) => {
                (self.inside(left) + self.nested(1, |this| line + "≃ " + this.inside(right))).braces().group()
            }
            (Form::Let { erased }, [classifier, value, scope]) => {
                let heading = self.bound(scope) + self.optional(" : ", classifier, "");
                let definition = (heading + self.nested(2, |this| line + "= " + this.inside(value))).group();
                self.dashed(if erased { definition.braces() } else { definition.brackets() }, scope)
            }
            (Form::Both, [first, second]) => {
                let both = |this: &mut Self| this.node(first, Level::Any) + "," + line + this.node(second, Level::Any);
                self.nested(1, both).brackets().group()
            }
            (Form::Project(suffix), [pair]) => self.node(pair, Level::Atom) + suffix,
            (Form::Beta, [side, erasure]) => {
                self.text("β") + self.optional("<", side, ">") + self.optional("{|", erasure, "|}")
            }
            (Form::Rho, [proof, guide, body]) => {
                let mut prefix = self.text("ρ ") + self.node(proof, Level::Argument);
                if !guide.is_absent() {
                    prefix += self.nested(2, |this| line + "@ " + this.bound(guide) + ". " + this.inside(guide));
                }
                self.dashed(prefix.group(), body)
            }
            (Form::Symmetry, [proof]) => self.text("ς ") + self.node(proof, Level::Atom),
            (Form::Phi, [proof, typed, erasure]) => {
                let proof = self.text("φ ") + self.node(proof, Level::Argument) + " -";
                (proof + self.hanging(typed, Level::Atom) + " " + self.optional("{|", erasure, "|}")).group()
            }
            (Form::Dashed(word), [operand, body]) => {
                let space = if operand.is_absent() { "" } else { " " };
                let prefix = self.text(word) + space + self.nested(2, |this| this.node(operand, Level::Atom));
                self.dashed(prefix, body)
            }
            (Form::Theta, [subject, head, arguments @ ..]) => {
                let heading = self.text("θ") + self.node(subject, Level::Atom).angles();
                heading + " " + self.node(head, Level::Atom) + self.arguments(arguments)
            }
            (Form::Match, [witness, scrutinee, scope]) => {
                let keyword = match scope_of(scope).0 {
                    [] => self.text("σ") + self.optional("<", witness, ">"),
                    _ => self.text("μ ") + self.bound(scope) + ".",
                };
                (keyword + " " + self.node(scrutinee, Level::Application) + self.node(scope, Level::Any)).group()
            }
            (Form::Branches, [motive, branches @ ..]) => self.nested(2, |this| {
                let before = if motive.is_absent() { arena.nil() } else { line.clone() };
                let motive = (before + this.optional("@(", motive, ")")).group();
                let branches: Vec<Doc<'d>> = branches.iter().map(|branch| this.node(branch, Level::Any)).collect();
                motive + line.clone() + "{ " + arena.intersperse(branches, line + "| ") + " }"
            }),
            (Form::Branch, [constructor, scope]) => {
                let field = |field: &Variable| format!(" {}{}", field.marker.symbol(), self.name(field.slot));
                let fields: String = scope_of(scope).0.iter().map(field).collect();
                let pattern = self.node(constructor, Level::Atom) + fields + " ➔";
                (pattern + self.nested(2, |this| this.hanging(scope, Level::Any))).group()
            }
            (Form::Definition, [heading, classifier, comments, body]) => {
                let heading =
                    self.node(heading, Level::Any) + self.nested(2, |this| this.optional(" ◂ ", classifier, ""));
                let body = |this: &mut Self| this.comments(comments) + line + "= " + this.node(body, Level::Any);
                (heading + self.nested(2, body)).group()
            }
            (Form::Headed, parts) => {
                arena.concat(parts.iter().map(|part| self.node(part, Level::Any)).collect::<Vec<_>>())
            }
            (Form::Parameter, [classifier, scope]) => {
                let declared = self.bound(scope) + " : " + self.inside(classifier);
                let is_braced = scope_of(scope).0.iter().any(|variable| variable.marker == Marker::Erased);
                self.text(" ")
                    + if is_braced { declared.braces() } else { declared.parens() }
                    + self.node(scope, Level::Any)
            }
            (Form::KindBody, [kind]) => self.text(" =") + self.hanging(kind, Level::Any).group(),
            (Form::Constructors, [kind, comments, constructors @ ..]) => {
                let heading = self.text(" : ") + self.inside(kind) + " =";
                let lines = self.nested(2, |this| {
                    let start = this.comments(comments);
                    constructors.iter().fold(start, |lines, it| lines + arena.hardline() + "| " + this.inside(it))
                });
                heading + lines
            }
            (Form::Constructor, [name, classifier]) => {
                self.node(name, Level::Atom) + " : " + self.node(classifier, Level::Any)
            }
            _ => self.arguments(parts),
        }
    }

    fn comments(&mut self, comments: &Node) -> Doc<'d> {
        if comments.is_absent() { self.arena.nil() } else { self.arena.hardline() + self.node(comments, Level::Any) }
    }

    /// As many on each line as fit.
    fn arguments(&mut self, arguments: &[Node]) -> Doc<'d> {
        let shown: Vec<Doc<'d>> = arguments.iter().map(|argument| self.hanging(argument, Level::Any).group()).collect();
        self.arena.concat(shown)
    }

    /// `prefix - body`, with a run of such forms lined up.
    fn dashed(&mut self, prefix: Doc<'d>, body: &Node) -> Doc<'d> {
        (prefix + " -" + self.arena.line() + self.node(body, Level::Any)).group()
    }

    /// A run of binders and its body. In the light dialect, neighbours that look alike share one symbol.
    fn binders<'n>(&mut self, mut symbol: &'static str, mut domain: &'n Node, mut scope: &'n Node) -> Doc<'d> {
        let (mut binders, mut names) = (Vec::new(), self.text(symbol));
        let body = loop {
            names = names + " " + self.bound(scope);
            let body = scope_of(scope).1;
            let next = match body.shape() {
                Shape::Form(Form::Bind(symbol), parts) => parts.first().zip(parts.last()).map(|parts| (*symbol, parts)),
                _ => None,
            };
            let is_shared = next.is_some_and(|(next_symbol, (next_domain, _))| {
                self.dialect == Dialect::Light && next_symbol == symbol && are_same_leaf(domain, next_domain)
            });
            if !is_shared {
                binders.push(names + self.optional(" : ", domain, "") + ".");
                names = self.text(next.map_or("", |(symbol, _)| symbol));
            }
            let Some(next) = next else { break body };
            (symbol, (domain, scope)) = next;
        };
        let mut binders = binders.into_iter();
        let first = binders.next().unwrap_or_else(|| self.arena.nil());
        let others = self.arena.concat(binders.map(|binder| (self.arena.line() + binder).group()));
        // A statement runs on like prose, and the body of a function is set in.
        let body = match symbol {
            "λ" | "Λ" => self.hanging(body, Level::Any),
            _ => self.arena.line() + self.node(body, Level::Any),
        };
        first + others + body.group()
    }
}

fn are_same_leaf(left: &Node, right: &Node) -> bool {
    match (left.shape(), right.shape()) {
        (Shape::Absent, Shape::Absent) => true,
        (Shape::Name(left), Shape::Name(right)) => left == right,
        (Shape::Word(left), Shape::Word(right)) => left == right,
        (Shape::Use { prefix, slot }, Shape::Use { prefix: other_prefix, slot: other }) => {
            (prefix, slot) == (other_prefix, other)
        }
        _ => false,
    }
}

fn level_of(form: Form) -> Level {
    match form {
        Form::Equation | Form::Both | Form::Project(_) => Level::Atom,
        Form::Beta | Form::Symmetry => Level::Argument,
        Form::Apply => Level::Application,
        Form::Operator(Notation::Pair) => Level::Product,
        Form::Operator(Notation::Add | Notation::Sum) => Level::Sum,
        Form::Operator(Notation::Less | Notation::LessEqual) => Level::Comparison,
        _ => Level::Any,
    }
}
