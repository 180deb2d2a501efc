//! A view that waits for its data, inside a `<Transition>`.

use leptos::prelude::*;

/// In the browser, `view` runs again whenever what it awaits changes.
#[cfg(not(feature = "ssr"))]
pub fn awaited<V, Loading>(view: impl Fn() -> Loading + Send + 'static) -> impl IntoView
where
    V: IntoView + 'static,
    Loading: Future<Output = V> + Send + 'static,
{
    move || Suspend::new(view())
}

/// Leptos would build a closure's view three times while it looks for more to wait for, and then copy the whole tree.
/// So `view` must hold no `Suspend` of its own.
#[cfg(feature = "ssr")]
pub fn awaited<V, Loading>(view: impl Fn() -> Loading + Send + 'static) -> impl IntoView
where
    V: IntoView + 'static,
    Loading: Future<Output = V> + Send + 'static,
{
    let loading = view();
    Suspend::new(async move { server::Complete(loading.await.into_any()) })
}

#[cfg(feature = "ssr")]
mod server {
    use leptos::attr::Attribute;
    use leptos::attr::any_attribute::AnyAttribute;
    use leptos::prelude::*;
    use leptos::tachys::hydration::Cursor;
    use leptos::tachys::view::{Position, PositionState};

    /// A view in which nothing is left to wait for.
    pub struct Complete(pub AnyView);

    impl Render for Complete {
        type State = <AnyView as Render>::State;

        fn build(self) -> Self::State {
            self.0.build()
        }

        fn rebuild(self, state: &mut Self::State) {
            self.0.rebuild(state);
        }
    }

    impl AddAnyAttr for Complete {
        type Output<A: Attribute> = Self;

        fn add_any_attr<A: Attribute>(self, attribute: A) -> Self {
            Self(self.0.add_any_attr(attribute).into_any())
        }
    }

    impl RenderHtml for Complete {
        type AsyncOutput = Self;
        type Owned = Self;
        const MIN_LENGTH: usize = 0;

        fn dry_resolve(&mut self) {}

        async fn resolve(self) -> Self {
            self
        }

        fn html_len(&self) -> usize {
            self.0.html_len()
        }

        fn to_html_with_buf(
            self,
            buf: &mut String,
            position: &mut Position,
            escape: bool,
            mark_branches: bool,
            attributes: Vec<AnyAttribute>,
        ) {
            self.0.to_html_with_buf(buf, position, escape, mark_branches, attributes);
        }

        fn hydrate<const FROM_SERVER: bool>(self, cursor: &Cursor, position: &PositionState) -> Self::State {
            self.0.hydrate::<FROM_SERVER>(cursor, position)
        }

        fn into_owned(self) -> Self {
            self
        }
    }
}
