//! Computations that are long enough to be reduced ahead of time. Their cost is counted in reductions, never timed.

use crate::support::{Desk, repl};

/// The answer to the last input, and the reductions that it took.
fn counted(definitions: &str, input: &str) -> (String, u64) {
    let out = repl(&format!("{definitions}\n:time {input}")).ok();
    let [.., answer, count] = out.lines().collect::<Vec<&str>>()[..] else { panic!("{out}") };
    (answer.to_owned(), count.split_once(' ').unwrap().0.parse().unwrap())
}

#[test]
fn the_layers_of_an_encoding_cancel_in_a_users_type_as_in_the_papers() {
    let own = "inductive N : ★ = o : N | s : N ➔ N.\n\
        plus ◂ N ➔ N ➔ N | plus o m = m | plus (s n) m = s (plus n m).\n\
        fib ◂ N ➔ N | fib o = o | fib (s o) = s o | fib (s (s n)) = plus (fib (s n)) (fib n).\n\
        size ◂ N ➔ NatCV | size o = 0 | size (s n) = suc (size n).\n";
    for input in ["fibCV 22", "size (fib (foldNat s o 22))"] {
        // As they stand, these take over ten million.
        let (answer, reductions) = counted(own, input);
        assert_eq!(answer, "17711");
        assert!(reductions < 3_000_000, "{input} took {reductions}");
    }
}

#[test]
fn matches_with_many_fields_and_many_variables_compute() {
    let definitions = "data Row : ★ = end : Row | row : Bool ➔ Bool ➔ Bool ➔ Bool ➔ Bool ➔ Row ➔ Row.\n\
        turn ◂ Bool ➔ Bool ➔ Bool ➔ Bool ➔ Bool ➔ Row ➔ Row = λ v w x y z rows.\n\
          μ rec. rows { end ➔ row v w x y z end | row a b c d e rest ➔ row e a b c d (rec rest) }.\n\
        last ◂ Row ➔ Row = λ rows. μ rec. rows {\n\
          end ➔ end | row a b c d e rest ➔ σ (rec rest) { end ➔ row a b c d e end | row f g h i j _ ➔ row f g h i j end } }.\n";
    let (answer, reductions) = counted(definitions, "last (foldNat (turn tt ff ff tt ff) end 600)");
    assert_eq!(answer, "row tt ff ff tt ff end");
    assert!(reductions > 400_000);
}

#[test]
fn a_long_run_sees_through_no_opaque_name() {
    let desk = Desk::new();
    let file = |proof: &str| {
        format!(
            "import Prelude.\nopaque same ◂ NatCV ➔ NatCV = λ n. n.\ntwice ◂ NatCV ➔ NatCV = λ n. same (same n).\n\
             long ◂ {{ite (le (fibCV 20) 6765) (twice 1) 0 ≃ 1}} = {proof}."
        )
    };
    desk.write("Open.ced", file("open same - β")).check("Open.ced").ok();
    desk.write("Opaque.ced", file("β")).check("Opaque.ced").fails("not convertible");
    desk.write("Closed.ced", file("open same - close twice - β")).check("Closed.ced").fails("not convertible");
}

#[test]
fn a_long_run_keeps_its_free_variables() {
    let (answer, reductions) = counted(":assume n : NatCV", "ite (le (fibCV 20) 6765) (2 + n) 0");
    assert_eq!(answer, "suc (suc n)");
    assert!(reductions > 400_000);
}

#[test]
fn equal_calls_are_not_evaluated_even_after_unequal_ones() {
    // The arguments of `second` differ, those of `fibCV` take long to compare, and its result is out of reach.
    let definitions = ":set max-steps 60000000\nsecond ◂ Bool ➔ NatCV ➔ NatCV = λ a n. n.";
    let input = ":equal second tt (fibCV (fibCV 21)), second ff (fibCV (fibCV 20 + fibCV 19 + 0))";
    assert_eq!(counted(definitions, input).0, "equal");
}
