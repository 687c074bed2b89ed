// The operands of one SORT statement, with its continuation cards joined and its remarks cut off.

Operands
  = Item|1.., [,;]|

Item
  = prefix:(@$[A-Za-z0-9_@#$-]+ ":")? item:Keyed { return { ...item, prefix: prefix ?? undefined }; }

Keyed
  = keyword:$("EDIT"i / "ED"i [^=(,] [^=(,]) "="? "(" pattern:(Quoted / $[^)]*) ")" {
      return { offset: offset(), keyword: keyword.toUpperCase(), kind: 'pattern', text: pattern };
    }
  / keyword:Keyword value:("=" @Value / List) { return { ...value, offset: offset(), keyword }; }
  / Value

Keyword
  = $([A-Za-z] [A-Za-z0-9]* ([+-] [0-9]+ &"=")?) { return text().toUpperCase(); }

Value
  = List
  / repeat:$[0-9]* type:$[CXBYcxby]? quoted:Quoted {
      const kind = { X: 'hex', B: 'bits' }[type.toUpperCase()] ?? 'characters';
      return { offset: offset(), kind, text: quoted, repeat: repeat ? Number(repeat) : 1 };
    }
  / [^,;()']* { return { offset: offset(), kind: 'word', text: text() }; }

List
  = "(" items:Operands close:")"? {
      if (!close) error('this parenthesis is not closed: end a card with a comma to go on in the next');
      return { offset: offset(), kind: 'list', text: '(', items };
    }

Quoted
  = "'" characters:("''" { return "'"; } / $[^']+)* close:"'"? {
      if (!close) error('this quote is not closed');
      return characters.join('');
    }
