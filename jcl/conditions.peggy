// The operands of IF and ON, which have blanks among them.

If
  = condition:Condition (_ "THEN"i / Rest { error('IF needs THEN after its condition'); }) { return condition; }

On
  = condition:Condition _ target:Action { return { ...condition, target }; }

Action
  = "GOTO"i _ name:$[^ ]+ { return { offset: offset(), name: name.toUpperCase() }; }
  / ("CONTINUE"i / "CONTINU"i / "CONTIN"i / "CONTI"i / "CONT"i) { return undefined; }
  / Rest { error('ON needs GOTO and a label, or CONTINUE, after its condition'); }

Condition
  = first:Test rest:(_ @Joiner _ @Test)? { return { tests: rest ? [first, rest[1]] : [first], joiner: rest?.[0] ?? 'AND' }; }

Joiner
  = ("AND"i / "&") &" " { return 'AND'; }
  / ("OR"i / "|" / "!" / "¦") &" " { return 'OR'; }

Test
  = subject:$("$ABEND"i / "$CANCEL"i) { return { offset: offset(), subject: subject.toUpperCase() }; }
  / subject:Subject _ comparator:Comparator _ value:Value { return { offset: offset(), subject, comparator, value }; }

Subject
  = [A-Za-z0-9@#$]+ { return text().toUpperCase(); }
  / Rest { error('a condition begins with $RC, $MRC or the name of a symbol, without its &'); }

Comparator
  = ("¬=" / "^=" / "!=" / "<>" / "NE"i Break) { return 'NE'; }
  / (">=" / "=>" / "¬<" / "^<" / "GE"i Break) { return 'GE'; }
  / ("<=" / "=<" / "¬>" / "^>" / "LE"i Break) { return 'LE'; }
  / (">" / "GT"i Break) { return 'GT'; }
  / ("<" / "LT"i Break) { return 'LT'; }
  / ("=" / "EQ"i Break) { return 'EQ'; }
  / Rest { error('a comparator is needed here: =, ¬=, >, <, >=, <=, or EQ, NE, GT, LT, GE, LE'); }

// A symbol that is empty leaves nothing before THEN.
Value
  = "'" characters:("''" { return "'"; } / $[^']+)* "'" { return characters.join(''); }
  / &("THEN"i !.) { return ''; }
  / $[^ ']+

Break = ![A-Za-z0-9]
Rest = .*
_ = " "*
