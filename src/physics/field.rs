//! The scalar fields that a solution can show.

use crate::text::keywords;
use crate::units::Quantity;

keywords! {
    /// Stresses and strains of a beam, plate or shell are on its top face. Shear strains are those
    /// of the tensor: half the change of angle.
    Field {
        U = "u",
        Ux = "ux",
        Uy = "uy",
        Uz = "uz",
        Displacement = "displacement",
        FluxX = "flux_x",
        FluxY = "flux_y",
        FluxZ = "flux_z",
        Flux = "flux",
        Sxx = "sxx",
        Syy = "syy",
        Szz = "szz",
        Sxy = "sxy",
        Syz = "syz",
        Szx = "szx",
        VonMises = "von_mises",
        S1 = "s1",
        S2 = "s2",
        S3 = "s3",
        Exx = "exx",
        Eyy = "eyy",
        Ezz = "ezz",
        Exy = "exy",
        Eyz = "eyz",
        Ezx = "ezx",
        SafetyFactor = "safety_factor",
        PlasticStrain = "plastic_strain",
        Thickness = "thickness",
        Thinning = "thinning",
        ThicknessStrain = "thickness_strain",
        MajorStrain = "major_strain",
        MinorStrain = "minor_strain",
        Formability = "formability",
        ContactPressure = "contact_pressure",
        Springback = "springback",
        Mxx = "mxx",
        Myy = "myy",
        Mzz = "mzz",
        Mxy = "mxy",
        Myz = "myz",
        Mzx = "mzx",
        Nxx = "nxx",
        Nyy = "nyy",
        Nzz = "nzz",
        Nxy = "nxy",
        Nyz = "nyz",
        Nzx = "nzx",
        AxialForce = "axial_force",
        Moment = "moment",
        Shear = "shear",
        Slope = "slope",
        VonMisesBottom = "von_mises_bottom",
        SxxBottom = "sxx_bottom",
        SyyBottom = "syy_bottom",
        SzzBottom = "szz_bottom",
        SxyBottom = "sxy_bottom",
        ErrorEstimate = "error_estimate",
    }
}

use Field::*;

impl Field {
    /// The fields of a formed sheet. Apart from the thickness, only a shell at large strain has
    /// them. Its strains are those of the midsurface.
    pub(crate) const SHEET_FIELDS: [Self; 8] = [
        Thinning,
        Thickness,
        ThicknessStrain,
        MajorStrain,
        MinorStrain,
        Formability,
        ContactPressure,
        Springback,
    ];

    pub(crate) fn label(self) -> &'static str {
        match self {
            ErrorEstimate => "Estimated error",
            U => "Temperature",
            Ux => "Displacement x",
            Uy => "Displacement y",
            Uz => "Displacement z",
            Displacement => "Displacement",
            FluxX => "Flux x",
            FluxY => "Flux y",
            FluxZ => "Flux z",
            Flux => "Flux",
            Sxx => "Stress xx",
            Syy => "Stress yy",
            Szz => "Stress zz",
            Sxy => "Stress xy",
            Syz => "Stress yz",
            Szx => "Stress zx",
            VonMises => "Von Mises stress",
            S1 => "Greatest principal stress",
            S2 => "Middle principal stress",
            S3 => "Least principal stress",
            Exx => "Strain xx",
            Eyy => "Strain yy",
            Ezz => "Strain zz",
            Exy => "Strain xy",
            Eyz => "Strain yz",
            Ezx => "Strain zx",
            SafetyFactor => "Safety factor",
            PlasticStrain => "Plastic strain",
            Thickness => "Thickness",
            Thinning => "Thinning",
            ThicknessStrain => "Thickness strain",
            MajorStrain => "Major strain",
            MinorStrain => "Minor strain",
            Formability => "Formability",
            ContactPressure => "Contact pressure",
            Springback => "Springback",
            Mxx => "Moment xx",
            Myy => "Moment yy",
            Mzz => "Moment zz",
            Mxy => "Moment xy",
            Myz => "Moment yz",
            Mzx => "Moment zx",
            Nxx => "Membrane force xx",
            Nyy => "Membrane force yy",
            Nzz => "Membrane force zz",
            Nxy => "Membrane force xy",
            Nyz => "Membrane force yz",
            Nzx => "Membrane force zx",
            AxialForce => "Axial force",
            Moment => "Bending moment",
            Shear => "Shear force",
            Slope => "Slope",
            VonMisesBottom => "Von Mises stress, bottom",
            SxxBottom => "Stress xx, bottom",
            SyyBottom => "Stress yy, bottom",
            SzzBottom => "Stress zz, bottom",
            SxyBottom => "Stress xy, bottom",
        }
    }

    /// Returns what it measures. A scalar unknown may stand for anything, so its fields have no unit.
    pub(crate) fn quantity(self) -> Quantity {
        match self {
            Ux | Uy | Uz | Displacement | Thickness | Springback => Quantity::Length,
            PlasticStrain | ErrorEstimate | Thinning | ThicknessStrain | MajorStrain
            | MinorStrain | Formability => Quantity::Plain,
            ContactPressure => Quantity::Stress,
            U | FluxX | FluxY | FluxZ | Flux | Exx | Eyy | Ezz | Exy | Eyz | Ezx | SafetyFactor => {
                Quantity::Plain
            }
            Mxx | Myy | Mzz | Mxy | Myz | Mzx => Quantity::MomentPerLength,
            Nxx | Nyy | Nzz | Nxy | Nyz | Nzx => Quantity::ForcePerLength,
            AxialForce | Shear => Quantity::Force,
            Moment => Quantity::Moment,
            Slope => Quantity::Rotation,
            Sxx | Syy | Szz | Sxy | Syz | Szx | VonMises | S1 | S2 | S3 | VonMisesBottom
            | SxxBottom | SyyBottom | SzzBottom | SxyBottom => Quantity::Stress,
        }
    }

    /// Whether it is a displacement or the scalar unknown itself, and so has no jumps.
    pub(crate) fn is_unknown(self) -> bool {
        matches!(self, Self::U | Self::Ux | Self::Uy | Self::Uz | Self::Displacement)
    }

    /// Whether it can be of either sign.
    pub(crate) fn is_signed(self) -> bool {
        !matches!(
            self,
            Displacement
                | Flux
                | VonMises
                | VonMisesBottom
                | SafetyFactor
                | PlasticStrain
                | ErrorEstimate
                | Thickness
                | MajorStrain
                | Formability
                | ContactPressure
        )
    }
}
