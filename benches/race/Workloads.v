(* nat-10m.lam and tree-22.lam, typed impredicatively. coq.py appends the reduction to time. *)

Definition Numeral : Set := forall N : Set, (N -> N) -> N -> N.
Definition c2 : Numeral := fun N s z => s (s z).
Definition c5 : Numeral := fun N s z => s (s (s (s (s z)))).
Definition suc (n : Numeral) : Numeral := fun N s z => s (n N s z).
Definition times (a b : Numeral) : Numeral := fun N s z => a N (b N s) z.
Definition c10 := times c2 c5.
Definition c22 := suc (suc (times c2 c10)).
Definition c100 := times c10 c10.
Definition c10k := times c100 c100.
Definition c10M := times (times c10k c100) c10.

Definition Tree : Set := forall T : Set, T -> (T -> T -> T) -> T.
Definition leaf : Tree := fun T l n => l.
Definition node (a b : Tree) : Tree := fun T l n => n (a T l n) (b T l n).
Definition full (depth : Numeral) : Tree := depth Tree (fun t => node t t) leaf.

