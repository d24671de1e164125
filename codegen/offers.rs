//! Writes the tables behind `gl::features`.

use std::collections::{BTreeMap, BTreeSet};

use super::features::Offer;
use super::registry::Registry;

/// `numbers` has the number of each working command, under all its names.
pub fn offers(registry: &Registry, numbers: &BTreeMap<String, usize>) -> String {
    let commands = |names: &mut dyn Iterator<Item = &String>| -> BTreeSet<usize> {
        names.filter_map(|name| numbers.get(name).copied()).collect()
    };
    let values = |names: &mut dyn Iterator<Item = &String>| -> BTreeSet<u16> {
        names.filter_map(|name| u16::try_from(*registry.enums.get(name)?).ok()).collect()
    };
    let row = |offer: &Offer| {
        let Offer { name, api, since, is_extension, in_core, .. } = offer;
        let (commands, enums) =
            (Vec::from_iter(commands(&mut offer.commands.iter())), Vec::from_iter(values(&mut offer.enums.iter())));
        let (variant, since) = (offer.variant(), since.replace('.', ","));
        format!(
            "Offer {{ feature: Feature::{variant}, name: {name:?}, api: Api::{api}, since: Version({since}),
                is_extension: {is_extension}, in_core: {in_core}, commands: &{commands:?}, enums: &{enums:?} }},\n"
        )
    };
    let rows: String = registry.offers.iter().map(row).collect();
    let variants: BTreeSet<_> = registry.offers.iter().map(Offer::variant).collect();

    // A value leaves the core profile only with the last of its names.
    let versions = registry.offers.iter().filter(|offer| offer.api == "Compatibility" && !offer.is_extension);
    let kept = values(&mut versions.flat_map(|offer| &offer.enums).filter(|name| !registry.legacy.contains(*name)));
    let legacy_enums = Vec::from_iter(&values(&mut registry.legacy.iter()) - &kept);
    let legacy_commands = Vec::from_iter(commands(&mut registry.legacy.iter()));
    format!(
        "/// A version or an extension.
        #[allow(non_camel_case_types)] #[derive(Clone, Copy, Debug, PartialEq, Eq)] pub enum Feature {{ {} }}
        const FEATURES: usize = {};
        const COMMANDS: usize = {};
        static OFFERS: &[Offer] = &[{rows}];
        static LEGACY_COMMANDS: &[u16] = &{legacy_commands:?};
        static LEGACY_ENUMS: &[u16] = &{legacy_enums:?};",
        Vec::from_iter(variants.iter().copied()).join(", "),
        variants.len(),
        numbers.values().max().unwrap_or(&0) + 1,
    )
}
