// The operand field of a job control or JECL statement. Its comment has been cut off already.

Operands
  = Operand|1.., ","|

// Named, so that the parser keeps no list of what it expected.
Operand "an operand"
  = keyword:(@$[A-Za-z0-9@#$]+ "=")? value:Value { return { offset: offset(), keyword: keyword?.toUpperCase(), value }; }

Value
  = "(" items:Operands close:")"? {
      if (!close) error('this parenthesis is not closed');
      return { offset: offset(), kind: 'list', raw: text(), items };
    }
  / "X'"i digits:$[0-9A-Fa-f]+ "'" { return { offset: offset(), kind: 'hex', raw: digits }; }
  / "'" characters:("''" { return "'"; } / $[^']+)* close:"'"? {
      if (!close) error("this quote is not closed: end it before column 72, and write '' for a quote within it");
      return { offset: offset(), kind: 'quoted', raw: characters.join('') };
    }
  / [^,()']* { return { offset: offset(), kind: 'word', raw: text() }; }
