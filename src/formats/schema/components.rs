//! Lets routes name the declared objects as their bodies.

use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::demand::DistributionBody;
use super::job::JobRequest;
use crate::formats::wire::Wire;
use crate::formats::wire::openapi::{Components, definition};
use crate::formats::{CoverCertificate, EvaluationRequest, NetworkCertificate};

macro_rules! components {
    ($($body:ty),*) => {$(
        impl PartialSchema for $body {
            fn schema() -> RefOr<Schema> {
                definition(&Self::SHAPE, &mut Components::new())
            }
        }

        impl ToSchema for $body {
            fn schemas(components: &mut Components) {
                definition(&Self::SHAPE, components);
            }
        }
    )*};
}

// The objects within these come along.
components!(JobRequest, DistributionBody, EvaluationRequest, CoverCertificate, NetworkCertificate);
