use leptos::prelude::*;
use leptos_router::hooks::{use_params_map, use_url};
use wardroom_domain::{paging::Listing, paths};

/// What a page's URL says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PageUrl {
    pub path: String,
    /// The organization; empty outside one.
    pub slug: String,
    /// The member, role, node or token that the page is about.
    pub id: String,
    pub query: Vec<(String, String)>,
}

impl PageUrl {
    pub fn tracked() -> Memo<Self> {
        let (url, params) = (use_url(), use_params_map());
        Memo::new(move |_| {
            let (url, params) = (url.try_get().unwrap_or_default(), params.try_get().unwrap_or_default());
            Self {
                path: url.path().to_owned(),
                slug: params.get("slug").unwrap_or_default(),
                id: params.get("id").unwrap_or_default(),
                query: form_urlencoded::parse(url.search().trim_start_matches('?').as_bytes())
                    .into_owned()
                    .collect(),
            }
        })
    }

    /// The URL of the page that is being built.
    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    /// A query parameter; empty if it is absent.
    pub fn get(&self, name: &str) -> &str {
        self.query.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    pub fn listing(&self) -> Listing {
        Listing {
            search: self.get("q").to_owned(),
            page: self.get("page").parse().unwrap_or(1),
            options: self.query.clone(),
        }
    }

    /// The listing that a query string stands for.
    #[cfg(feature = "ssr")]
    pub fn listing_in(query: &str) -> Listing {
        Self { query: form_urlencoded::parse(query.as_bytes()).into_owned().collect(), ..Self::default() }
            .listing()
    }

    /// This page with these parameters replaced. An empty value removes its parameter.
    pub fn with(&self, changes: &[(&str, &str)]) -> String {
        let kept = self.query.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let kept = kept.filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
        Self::link(&self.path, kept.chain(changes.iter().copied()))
    }

    /// `path`, leading on afterwards to where the visitor is going: the page that `next` names, or else this one unless
    /// it is a step of signing in.
    pub fn onward(&self, path: &str) -> String {
        let is_a_step =
            ["/login", "/signup", "/forgot-password"].iter().any(|step| self.path.starts_with(step));
        let next = if is_a_step { self.get("next").to_owned() } else { self.with(&[]) };
        let link = Self::link(path, [("next", next.as_str())]);
        if path.contains('?') { link.replace("?next=", "&next=") } else { link }
    }

    /// A remedy's link. One that has the visitor sign in, add a second factor or get a role leads back
    /// afterwards.
    pub fn remedy(&self, href: String) -> String {
        let interrupts = ["/login", "/account/security"].contains(&href.as_str())
            || href.starts_with(&paths::right(&self.slug, ""))
            || (href.starts_with(&paths::sso("")) && !href.contains('?'));
        if interrupts { self.onward(&href) } else { href }
    }

    pub fn link<'a>(path: &str, query: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
        let pairs = query.into_iter().filter(|(_, value)| !value.is_empty());
        match form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish() {
            query if query.is_empty() => path.to_owned(),
            query => format!("{path}?{query}"),
        }
    }
}
