//! Who a patient is. What a device or a file says of them is derived from this.

mod device_name;

use jiff::civil::Date;
use latido_records::{Identity, Sex};
use serde::{Deserialize, Serialize};

pub use self::device_name::DeviceName;

const EARLIEST_BIRTH: Date = jiff::civil::date(1900, 1, 1);

/// A patient as the clinic knows them. Only one identifier is required.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Patient {
    /// The family names, or the whole of a name that was never given in parts.
    pub family: String,
    /// The given names.
    pub given: String,
    /// The first is the one that devices and exports get.
    pub identifiers: Vec<Identifier>,
    /// The day of birth.
    pub birth_date: Option<Date>,
    /// As it was stated.
    pub sex: Option<Sex>,
    /// How to reach them.
    pub contact: String,
    /// Who sent them.
    pub referrer: String,
    /// Why they are monitored.
    pub indication: String,
    /// What they take.
    pub medication: String,
}

/// A number by which someone knows the patient, such as a medical record number or a CURP.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identifier {
    /// As it is written.
    pub value: String,
    /// Who gave it. Empty where that is not known.
    pub issuer: String,
}

/// One of a [`Patient`]'s details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "named after the fields")]
pub enum Field {
    Family,
    Given,
    Identifier,
    Issuer,
    BirthDate,
    Sex,
    Contact,
    Referrer,
    Indication,
    Medication,
}

impl Field {
    /// The most Unicode scalar values that its text may have.
    pub const fn max_characters(self) -> usize {
        match self {
            Self::Contact | Self::Referrer => 200,
            Self::Indication | Self::Medication => 1000,
            _ => 64,
        }
    }

    fn has_lines(self) -> bool {
        matches!(self, Self::Contact | Self::Indication | Self::Medication)
    }
}

/// Which rule a patient's details break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Invalid {
    /// There is no identifier, or one has only its issuer.
    NoIdentifier,
    /// See [`Field::max_characters`].
    TooLong(Field),
    /// It has a control character, or a line break where one line is due.
    ControlCharacter(Field),
    /// The date of birth is before 1900.
    BornTooEarly,
    /// The date of birth is after today.
    BornInFuture,
}

impl Identifier {
    /// An issuer that is not known may be any issuer.
    pub fn is_same(&self, other: &Self) -> bool {
        let may_share_issuer = self.issuer.is_empty()
            || other.issuer.is_empty()
            || fold(&self.issuer) == fold(&other.issuer);
        may_share_issuer && fold(&self.value) == fold(&other.value)
    }
}

impl Patient {
    /// A patient of whom only the name and one identifier are known.
    pub fn new(family: &str, given: &str, id: &str) -> Self {
        let identifiers = vec![Identifier { value: id.into(), issuer: String::new() }];
        Self { family: family.into(), given: given.into(), identifiers, ..Self::default() }
    }

    /// The name as it is spoken. It may be empty.
    pub fn name(&self) -> String {
        format!("{} {}", self.given, self.family).trim().into()
    }

    /// The first identifier.
    pub fn id(&self) -> &str {
        self.identifiers.first().map_or("", |identifier| &identifier.value)
    }

    /// What was typed, without stray spaces and blank identifiers, if it breaks no rule.
    pub fn checked(mut self, today: Date) -> Result<Self, Invalid> {
        for (field, text) in self.texts_mut() {
            *text = text.replace("\r\n", "\n").trim().into();
            if text.chars().nth(field.max_characters()).is_some() {
                return Err(Invalid::TooLong(field));
            }
            if text.chars().any(|c| c.is_control() && !(c == '\n' && field.has_lines())) {
                return Err(Invalid::ControlCharacter(field));
            }
        }
        self.identifiers.retain(|identifier| *identifier != Identifier::default());
        if self.identifiers.is_empty() || self.identifiers.iter().any(|it| it.value.is_empty()) {
            return Err(Invalid::NoIdentifier);
        }
        match self.birth_date {
            Some(born) if born < EARLIEST_BIRTH => Err(Invalid::BornTooEarly),
            Some(born) if born > today => Err(Invalid::BornInFuture),
            _ => Ok(self),
        }
    }

    /// Whether the two have an identifier in common, and so may be one person.
    pub fn shares_identifier(&self, other: &Self) -> bool {
        self.identifiers.iter().any(|ours| other.identifiers.iter().any(|it| ours.is_same(it)))
    }

    /// Whether an identifier, the name and the date of birth all agree.
    pub fn is_same_person(&self, other: &Self) -> bool {
        self.birth_date == other.birth_date
            && self.shares_identifier(other)
            && fold(&self.name()) == fold(&other.name())
    }

    /// Whether the name, the first identifier and the date of birth are all unchanged.
    pub fn has_same_identity(&self, other: &Self) -> bool {
        self.birth_date == other.birth_date
            && fold(self.id()) == fold(other.id())
            && fold(&self.name()) == fold(&other.name())
    }

    /// Details that were typed over those of another person, without any that are still theirs.
    pub fn without(&self, earlier: &Self) -> Self {
        let typed = |ours: &str, theirs: &str| if ours == theirs { "" } else { ours }.to_owned();
        let (family, given) =
            (typed(&self.family, &earlier.family), typed(&self.given, &earlier.given));
        Self {
            birth_date: self.birth_date.filter(|_| self.birth_date != earlier.birth_date),
            indication: typed(&self.indication, &earlier.indication),
            ..Self::new(&family, &given, &typed(self.id(), earlier.id()))
        }
    }

    /// With whatever it lacks taken from `other`, which is the same person.
    pub fn completed_by(&self, other: &Self) -> Self {
        let either =
            |ours: &str, theirs: &str| if ours.is_empty() { theirs } else { ours }.to_owned();
        // The other may have its whole name in one part.
        let named = if self.name().is_empty() { other } else { self };
        Self {
            family: named.family.clone(),
            given: named.given.clone(),
            identifiers: if self.id().is_empty() { other } else { self }.identifiers.clone(),
            birth_date: self.birth_date.or(other.birth_date),
            sex: self.sex.or(other.sex),
            contact: either(&self.contact, &other.contact),
            referrer: either(&self.referrer, &other.referrer),
            indication: either(&self.indication, &other.indication),
            medication: either(&self.medication, &other.medication),
        }
    }

    /// Details that were typed over `shown`, without those that it had only borrowed because `own`
    /// lacks them.
    pub(crate) fn unborrowed(mut self, shown: &Self, own: &Self) -> Self {
        fn give_back<T: Default + PartialEq>(typed: &mut T, shown: &T, own: &T) {
            if typed == shown && *own == T::default() {
                *typed = T::default();
            }
        }
        if own.name().is_empty() && (&self.family, &self.given) == (&shown.family, &shown.given) {
            (self.family, self.given) = Default::default();
        }
        give_back(&mut self.identifiers, &shown.identifiers, &own.identifiers);
        give_back(&mut self.birth_date, &shown.birth_date, &own.birth_date);
        give_back(&mut self.sex, &shown.sex, &own.sex);
        give_back(&mut self.contact, &shown.contact, &own.contact);
        give_back(&mut self.referrer, &shown.referrer, &own.referrer);
        give_back(&mut self.indication, &shown.indication, &own.indication);
        give_back(&mut self.medication, &shown.medication, &own.medication);
        self
    }

    /// Whether anything has been noted that no recording's file would bring.
    pub(crate) fn has_notes(&self) -> bool {
        let notes = [&self.contact, &self.referrer, &self.indication, &self.medication];
        notes.iter().any(|note| !note.is_empty())
    }

    /// Undoes [`Self::without`].
    pub fn restored_from(&self, earlier: &Self) -> Self {
        let mut patient = self.completed_by(earlier);
        for (ours, typed, theirs) in [
            (&mut patient.family, &self.family, &earlier.family),
            (&mut patient.given, &self.given, &earlier.given),
        ] {
            ours.clone_from(if typed.is_empty() { theirs } else { typed });
        }
        patient.identifiers.clone_from(&earlier.identifiers);
        if let Some(first) = patient.identifiers.first_mut().filter(|_| !self.id().is_empty()) {
            first.value = self.id().into();
        }
        patient
    }

    /// Whom a visit file names: in full if it was exported from a record, else as its monitor does.
    pub fn of_visit(visit: &latido_programmer::Visit) -> Option<Self> {
        let on_monitor = visit.patient.as_ref().map(Self::from);
        let indication = on_monitor.as_ref().map(|it| it.indication.clone()).unwrap_or_default();
        visit.identity.clone().map(|identity| Self { indication, ..identity.into() }).or(on_monitor)
    }

    /// Whether a file that names `named` may be saved with this patient without a question.
    pub fn is_named_by(&self, named: &Self) -> bool {
        let is_borne_out = |identifier: &Identifier| {
            let ours = Identity { id: identifier.value.clone(), ..self.identity() };
            latido_exchange::is_same_patient(&ours.patient(), &named.identity().patient())
        };
        // A recorder's file has the short form of a long ID.
        let short = self.device_name();
        let is_by_a_recorder = short.id() != self.id() && short.is_same(&named.device_name());
        self.shares_identifier(named) && self.identifiers.iter().any(is_borne_out)
            || is_by_a_recorder
    }

    /// The details in which the two differ.
    pub fn differences(&self, other: &Self) -> Vec<Field> {
        let ids = |it: &Self| it.identifiers.clone().into_iter().map(|id| (id.value, id.issuer));
        let [(our_ids, our_issuers), (their_ids, their_issuers)]: [(Vec<_>, String); 2] =
            [self, other].map(|patient| ids(patient).unzip());
        let differences = [
            (Field::Family, self.family != other.family),
            (Field::Given, self.given != other.given),
            (Field::Identifier, our_ids != their_ids),
            (Field::Issuer, our_issuers != their_issuers),
            (Field::BirthDate, self.birth_date != other.birth_date),
            (Field::Sex, self.sex != other.sex),
            (Field::Contact, self.contact != other.contact),
            (Field::Referrer, self.referrer != other.referrer),
            (Field::Indication, self.indication != other.indication),
            (Field::Medication, self.medication != other.medication),
        ];
        differences.into_iter().filter_map(|(field, differs)| differs.then_some(field)).collect()
    }

    /// What an export says of them.
    pub fn identity(&self) -> Identity {
        let Identifier { value, issuer } = self.identifiers.first().cloned().unwrap_or_default();
        let Self { family, given, birth_date, sex, .. } = self.clone();
        Identity { family, given, id: value, issuer, birth_date, sex }
    }

    fn texts_mut(&mut self) -> impl Iterator<Item = (Field, &mut String)> {
        let identifiers = self.identifiers.iter_mut().flat_map(|identifier| {
            [(Field::Identifier, &mut identifier.value), (Field::Issuer, &mut identifier.issuer)]
        });
        let texts = [
            (Field::Family, &mut self.family),
            (Field::Given, &mut self.given),
            (Field::Contact, &mut self.contact),
            (Field::Referrer, &mut self.referrer),
            (Field::Indication, &mut self.indication),
            (Field::Medication, &mut self.medication),
        ];
        identifiers.chain(texts)
    }
}

/// The patient whom a file names.
impl From<Identity> for Patient {
    fn from(Identity { family, given, id, issuer, birth_date, sex }: Identity) -> Self {
        let identifiers =
            Vec::from_iter((!id.is_empty()).then_some(Identifier { value: id, issuer }));
        Self { family, given, identifiers, birth_date, sex, ..Self::default() }
    }
}

/// `text` without its letter case and its spacing, which tell nobody apart.
pub(crate) fn fold(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    const TODAY: Date = date(2026, 12, 21);

    #[test]
    fn real_identifiers_are_kept_as_they_are_written() {
        for id in ["1.234.567-8", "MUGA510802MDFXRN04", "MRN-0012345678", &"𠮷".repeat(64)] {
            let patient = Patient::new(" Muñoz García ", "Ana", id).checked(TODAY).unwrap();
            assert_eq!((patient.id(), patient.name().as_str()), (id, "Ana Muñoz García"));
            assert_eq!(Patient::from(patient.identity()), patient);
        }
    }

    #[test]
    fn each_broken_rule_is_named() {
        let ana = || Patient::new("Muñoz", "Ana", "A17");
        let issuer_alone = vec![Identifier { value: " ".into(), issuer: "IMSS".into() }];
        for (patient, invalid) in [
            (Patient::new("Muñoz", "Ana", " "), Invalid::NoIdentifier),
            (Patient { identifiers: issuer_alone, ..ana() }, Invalid::NoIdentifier),
            (Patient::new("", "", &"1".repeat(65)), Invalid::TooLong(Field::Identifier)),
            (Patient::new("Mu\nñoz", "", "1"), Invalid::ControlCharacter(Field::Family)),
            (Patient { birth_date: Some(date(2026, 12, 22)), ..ana() }, Invalid::BornInFuture),
            (Patient { birth_date: Some(date(51, 8, 2)), ..ana() }, Invalid::BornTooEarly),
        ] {
            assert_eq!(patient.checked(TODAY), Err(invalid));
        }
        assert!(
            Patient { medication: "Apixaban\nBisoprolol".into(), ..ana() }.checked(TODAY).is_ok()
        );
    }

    #[test]
    fn another_person_keeps_nothing_of_the_last() {
        let ana = Patient {
            birth_date: Some(date(1951, 8, 2)),
            sex: Some(Sex::Female),
            indication: "Syncope".into(),
            medication: "Apixaban".into(),
            ..Patient::new("Muñoz", "Ana", "A17")
        };
        let typed = Patient { family: "Li".into(), ..ana.clone() };
        assert_eq!(typed.without(&ana), Patient::new("Li", "", ""));
        assert_eq!(typed.without(&ana).restored_from(&ana), typed);
    }

    #[test]
    fn one_number_from_two_issuers_is_two_identifiers() {
        let from = |issuer: &str| {
            let identifiers = vec![Identifier { value: "a17".into(), issuer: issuer.into() }];
            Patient { identifiers, ..Patient::new("Roe", "Ann", "") }
        };
        assert!(from("North").is_same_person(&Patient::new("ann  ROE", "", "A17")));
        assert!(!from("North").shares_identifier(&from("South")));
        assert_eq!(from("North").differences(&from("South")), [Field::Issuer]);
    }
}
