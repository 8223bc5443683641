//! The rules for datatype declarations and for matches.

use super::{Checked, Checker, Refusal, occurs_only_positively, require};
use crate::core::{Arg, Binder, Branch, Datatype, Local, Match, Sort, Type, TypeShape};
use crate::lambda::{GlobalId, Primitive, Term};

impl Checker<'_> {
    /// Checks one of the globals of a declaration. The check of the datatype, which comes first, covers them all.
    pub(super) fn generated(&mut self, id: GlobalId, datatype: &Datatype) -> Checked<()> {
        let globals = self.reasoner.globals();
        let end = datatype.constructor(datatype.constructors.len());
        let belongs = |member: GlobalId| globals.family(member).is_some_and(|family| std::ptr::eq(&**family, datatype));
        let is_laid_out = (datatype.id..end).contains(&id)
            && end <= globals.next_id()
            && (datatype.id.0..end.0).map(GlobalId).all(belongs);
        require(is_laid_out, "a datatype's names follow it in order")?;
        if id != datatype.id {
            return self.mention(datatype.id, Sort::Type);
        }
        self.declaration(datatype)?;
        for (member, (_, classifier, erasure)) in (id.0..).map(GlobalId).zip(datatype.generate(&mut self.reasoner)?) {
            let is_as_generated =
                globals[member].classifier == classifier && globals[member].erasure() == erasure.as_ref();
            require(is_as_generated, "a datatype's names have the types and erasures that it generates")?;
        }
        Ok(())
    }

    // data D parameters : kind = c : fields ➔ D indices | …
    fn declaration(&mut self, datatype: &Datatype) -> Checked<()> {
        let (this, count) = (&datatype.this, datatype.constructors.len());
        let locals = || datatype.parameters.iter().chain([this]);
        require(
            this.classifier.is_kind() && locals().map(Local::id).is_sorted(),
            "a datatype has a kind, and parameters in order",
        )?;
        for local in locals() {
            self.classifier(&local.classifier)?;
            self.enter_abstract(local)?;
        }
        require(datatype.cases.len() == count, "each constructor has an erased form")?;
        for (index, ((_, classifier), case)) in datatype.constructors.iter().zip(&datatype.cases).enumerate() {
            self.family(classifier, &Type::star())?;
            let (fields, result) = self.reasoner.telescope(classifier)?;
            let (head, indices) = result.spine();
            let builds_this =
                Some(head) == this.var.as_type() && !indices.iter().any(|index| index.mentions(this.id()));
            require(builds_this, "a constructor builds its datatype, at indices that do not mention it")?;
            for field in &fields {
                require(
                    occurs_only_positively(&mut self.reasoner, this.id(), &field.classifier)?,
                    "a datatype occurs only positively in its fields",
                )?;
            }
            let kept = fields.iter().filter(|field| !field.erased).count();
            let form = [case.index, case.arity, case.count].map(|number| number as usize);
            require(
                form == [index, kept, count],
                "a constructor's erased form has its position and its number of kept fields",
            )?;
        }
        Ok(())
    }

    // μ rec. t @ P {branches}   and   σ<w> t @ P {branches}
    pub(super) fn matching(&mut self, matching: &Match) -> Checked<(Type, Term)> {
        let Match { parameters, indices, motive, .. } = matching;
        self.mention(matching.datatype, Sort::Type)?;
        let datatype = self
            .reasoner
            .globals()
            .datatype(matching.datatype)
            .ok_or(Refusal::Rule("only a datatype is matched on"))?;
        let is_complete = matching.branches.len() == datatype.cases.len()
            && matching.cases == datatype.match_on(matching.recursion.is_some());
        require(
            is_complete && parameters.len() == datatype.parameters.len(),
            "a match has every parameter, and a branch for each constructor",
        )?;
        let (family, kind) = (datatype.family(parameters), datatype.kind(parameters));
        self.family(&family.clone().apply(indices.iter().cloned()), &Type::star())?;

        let mut carrier = family.clone();
        if let Some((part, evidence)) = &matching.witness {
            require(matching.recursion.is_none(), "μ recurses on the datatype itself")?;
            self.family(part, &kind)?;
            self.check(evidence, &datatype.evidence(parameters, part))?;
            carrier = part.clone();
        }
        let scrutinee = self.check(&matching.scrutinee, &carrier.clone().apply(indices.iter().cloned()))?;

        if let Some(recursion) = &matching.recursion {
            require(recursion.carrier.classifier == kind, "Type/rec has the datatype's kind")?;
            self.enter_abstract(&recursion.carrier)?;
            carrier = recursion.carrier.var.as_type().cloned().unwrap_or_else(Type::unknown);
        }
        let subjects = self.reasoner.subjects(&kind, &family)?;
        self.family(motive, &Local::bind_all(&subjects, Binder::Pi, Type::star()))?;
        let at_scrutinee: Vec<Arg> = indices.iter().cloned().chain([Arg::Term(scrutinee.clone())]).collect();
        let mut classifier = motive.call(&at_scrutinee);

        if let Some(recursion) = &matching.recursion {
            let call = self.reasoner.recursive_call(&kind, &carrier, motive)?;
            let is_monotone = occurs_only_positively(
                &mut self.reasoner,
                recursion.carrier.id(),
                &motive.call(&Local::vars(&subjects)),
            )?;
            require(is_monotone, "Type/rec occurs only positively in the motive")?;
            let evidence = datatype.evidence(parameters, &carrier);
            let are_typed = recursion.evidence.classifier == evidence
                && recursion.evidence.erased
                && recursion.call.classifier == call
                && !recursion.call.erased;
            require(are_typed, "isType/rec is erased evidence for Type/rec, and rec takes a Type/rec to the motive")?;
            self.enter_abstract(&recursion.evidence)?;
            classifier = classifier.replace(recursion.carrier.id(), &Arg::Type(family));
        }

        let mut erasure = Term::primitive(Primitive::Match(matching.cases.clone()));
        for (index, branch) in matching.branches.iter().enumerate() {
            erasure = erasure.app(self.branch(matching, datatype, index, branch, &carrier)?);
        }
        for local in matching.recursion.iter().flat_map(|recursion| [&recursion.evidence, &recursion.carrier]) {
            self.leave(local, &erasure)?;
        }
        Ok((classifier, erasure.app(scrutinee)))
    }

    /// The erasure of a branch: a function of the recursive call and the kept fields.
    fn branch(
        &mut self,
        matching: &Match,
        datatype: &Datatype,
        index: usize,
        branch: &Branch,
        carrier: &Type,
    ) -> Checked<Term> {
        let call = matching.recursion.as_ref().map(|recursion| &recursion.call);
        call.map_or(Ok(()), |call| self.enter_abstract(call))?;
        let (count, mut rest) = self.reasoner.signature(datatype, index, &matching.parameters, carrier)?;
        require(count == branch.fields.len(), "a pattern binds every field")?;
        for field in &branch.fields {
            let TypeShape::Bind(binder, _, domain, body) = rest.shape() else {
                return Err(Refusal::Rule("a pattern binds every field"));
            };
            require(
                field.erased == (*binder == Binder::All),
                "a pattern erases the fields that its constructor erases",
            )?;
            self.classifier(&field.classifier)?;
            self.equal(&field.classifier, domain, "a pattern's variable has its field's type")?;
            self.enter_abstract(field)?;
            rest = body.open(&field.var);
        }
        let mut arguments = rest.last_arguments(matching.indices.len());
        arguments.push(Arg::Term(datatype.construct(index, &matching.parameters, &branch.fields)));
        let body = self.check(&branch.body, &matching.motive.call(&arguments))?;
        branch.fields.iter().rev().chain(call).try_fold(body, |body, local| self.leave(local, &body))
    }
}
