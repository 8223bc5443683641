" What the lexer can tell. From Neovim 0.9 on, the server's semantic tokens add the rest.
if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'cedille'

syntax iskeyword @,48-57,_,-,',~,#,!
syntax sync fromstart

syntax keyword cedilleKeyword module import public as data inductive opaque open close
syntax keyword cedilleKeyword if then else let in by decreasing forall
syntax keyword cedilleBinder λ Λ Π ι Σ
syntax keyword cedilleProof β ρ ς φ δ χ θ μ μ' σ ε εl εr ε- εl- εr-
syntax keyword cedilleTactic contained
  \ absurd apply assumption auto calc cases change clear congr contradiction exact exfalso exists
  \ generalize have induction injection intro intros left refine refl repeat revert rewrite right
  \ simp solve split strong subst sym try unfold
syntax keyword cedilleModifier contained with using generalizing only at

syntax match cedilleOperator /[➔➾◂≃·×≤∀]\|->\|=>\|==\|<|/
syntax match cedilleKind /★/
syntax match cedilleNumber /\<\d\+\>/
syntax match cedilleHole /●\|\k\@1<!?\k*/
syntax match cedilleDefinition /^\k\+\ze\s*\%([◂:]\|<|\|=[=>]\@!\)/

syntax cluster cedilleTerm contains=cedilleKeyword,cedilleBinder,cedilleProof,cedilleOperator,cedilleKind
syntax cluster cedilleTerm add=cedilleNumber,cedilleHole,cedilleComment,cedilleBlockComment,cedilleBlock,cedilleBraces
syntax region cedilleBraces start=/{/ end=/}/ contained contains=@cedilleTerm
syntax region cedilleBlock matchgroup=cedilleKeyword start=/\%(\<by\s*\)\@8<={[-|]\@!/ end=/}/
  \ contains=@cedilleTerm,cedilleTactic,cedilleModifier

syntax match cedilleComment /\%(\k\@1<!--\|%\).*/ contains=@Spell
syntax region cedilleBlockComment start=/{-/ end=/-}/ contains=cedilleBlockComment,@Spell
syntax region cedillePragma start=/{-#/ end=/-}/

highlight default link cedilleKeyword Keyword
highlight default link cedilleBinder Keyword
highlight default link cedilleProof Special
highlight default link cedilleTactic Statement
highlight default link cedilleModifier Statement
highlight default link cedilleOperator Operator
highlight default link cedilleKind Type
highlight default link cedilleNumber Number
highlight default link cedilleHole Todo
highlight default link cedilleDefinition Function
highlight default link cedilleComment Comment
highlight default link cedilleBlockComment Comment
highlight default link cedillePragma PreProc
