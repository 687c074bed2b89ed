// One IDCAMS command, with its continuation cards joined and its comments blanked: words and lists.
// Which list belongs to which keyword is left to the command, since a blank may stand between them.

Command
  = items:Items (")" { error('this parenthesis closes nothing'); })? (";" .*)? { return items; }

Items
  = Gap items:(@Item Gap)* { return items; }

Item
  = "(" items:Items close:")"? {
      if (!close) error('this parenthesis is not closed: is a - missing at the end of a card?');
      return { offset: offset(), kind: 'list', text: '(', items };
    }
  / radix:[XxBb] "'" digits:$[0-9A-Fa-f]* "'" {
      return { offset: offset(), kind: radix.toUpperCase() === 'X' ? 'hex' : 'binary', text: digits.toUpperCase() };
    }
  / quoted:Quoted password:Password? { return { offset: offset(), kind: 'quoted', text: quoted, password }; }
  / comparator:$[=<>¬^]+ { return { offset: offset(), kind: 'word', text: comparator }; }
  / word:Word password:Password? { return { offset: offset(), kind: 'word', text: word, password }; }

Password
  = "/" @(Quoted / Word)

Quoted
  = "'" characters:("''" { return "'"; } / $[^']+)* close:"'"? {
      if (!close) error('this quote is not closed');
      return characters.join('');
    }

Word
  = $[^ ,()'/;=<>¬^]+

Gap = [ ,]*
