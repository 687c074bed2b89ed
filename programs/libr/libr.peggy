// One command of the librarian, with its continuation cards joined and its comments blanked.

Command
  = _ verb:Word operands:(Gap @Operand)* Gap? { return { verb, operands }; }

Operand
  = keyword:Keyword _ "=" _ values:Values { return { keyword, values }; }
  / value:Word { return { values: [value] }; }

// A keyword has no period, which tells KEY=value from a member followed by the = of a target.
Keyword
  = [A-Za-z]+ { return { offset: offset(), text: text().toUpperCase() }; }

Values
  = "(" _ items:Word|1.., Gap| _ close:")"? {
      if (!close) error('this parenthesis is not closed');
      return items;
    }
  / value:Word { return [value]; }

Word
  = "'" quoted:$[^']* "'" { return { offset: offset(), text: quoted }; }
  / ":" { return { offset: offset(), text: ':' }; }
  / [^ ,():']+ { return { offset: offset(), text: text().toUpperCase() }; }

Gap = [ ,]+ / &":" / &{ return input[offset() - 1] === ':'; }
_ = " "*
