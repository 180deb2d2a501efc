//! Which module refers to which, read from the source.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use syn::{ImplItem, Item, Type, UseTree, Visibility};

/// From the crate's root.
pub type Module = Vec<String>;

pub struct File {
    pub module: Module,
    /// By the name that each brings in.
    imports: Vec<(String, Module)>,
    /// Paths that are spelt out elsewhere, in macros too.
    inline: Vec<Module>,
    /// The types that it adds methods to, which other modules can call.
    extended: Vec<String>,
}

/// `sources` has each file's text by its path below `src`. The result has, for each file, the paths that it
/// refers to within the crate, and the paths of the types that it adds methods to.
pub fn read(sources: &BTreeMap<String, String>) -> Vec<(Module, BTreeSet<Module>, BTreeSet<Module>)> {
    let files: Vec<File> = sources.iter().map(|(path, text)| File::parse(path, text)).collect();
    let root = files.iter().find(|file| file.module.is_empty()).unwrap();
    let resolve = |file: &File, path: &Module| -> Option<Module> {
        let path = absolute(&file.module, path)?;
        // `crate::Actor` stands for where the root has it from.
        let origin = root.imports.iter().find(|(name, _)| Some(name) == path.first());
        Some(origin.map_or(path, |(_, origin)| origin.clone()))
    };
    let references = |file: &File| {
        let paths = file.imports.iter().map(|(_, path)| path).chain(&file.inline);
        let extended = file.imports.iter().filter(|(name, _)| file.extended.contains(name));
        (
            file.module.clone(),
            paths.filter_map(|path| resolve(file, path)).collect(),
            extended.filter_map(|(_, path)| resolve(file, path)).collect(),
        )
    };
    files.iter().filter(|file| !file.module.is_empty()).map(references).collect()
}

/// `None` for another crate's path, or one below `from`.
fn absolute(from: &Module, path: &Module) -> Option<Module> {
    match path.iter().take_while(|segment| *segment == "super").count() {
        0 => (path[0] == "crate").then(|| path[1..].to_vec()),
        up => Some([&from[..from.len() - up], &path[up..]].concat()),
    }
}

impl File {
    fn parse(path: &str, text: &str) -> Self {
        let module = path.trim_end_matches(".rs").split('/').filter(|name| !["mod", "lib"].contains(name));
        let module = module.map(str::to_owned).collect();
        let mut file = Self { module, imports: Vec::new(), inline: Vec::new(), extended: Vec::new() };
        for item in syn::parse_file(text).unwrap().items {
            match &item {
                Item::Use(import) => file.add_imports(Vec::new(), &import.tree),
                // A file's own tests.
                Item::Mod(inner) if inner.ident == "tests" => {}
                other => file.add_inline(quote::quote!(#other)),
            }
            if let Item::Impl(block) = item
                && let (None, Type::Path(extended)) = (&block.trait_, &*block.self_ty)
                && block.items.iter().any(is_widely_visible)
            {
                file.extended.push(extended.path.segments[0].ident.to_string());
            }
        }
        file
    }

    fn add_imports(&mut self, prefix: Module, tree: &UseTree) {
        let with = |name: &syn::Ident| [prefix.clone(), vec![name.to_string()]].concat();
        match tree {
            UseTree::Path(path) => self.add_imports(with(&path.ident), &path.tree),
            UseTree::Group(group) => {
                group.items.iter().for_each(|tree| self.add_imports(prefix.clone(), tree))
            }
            UseTree::Name(own) if own.ident == "self" => {
                self.imports.push((prefix.last().unwrap().clone(), prefix))
            }
            UseTree::Name(name) => self.imports.push((name.ident.to_string(), with(&name.ident))),
            UseTree::Rename(name) => self.imports.push((name.rename.to_string(), with(&name.ident))),
            UseTree::Glob(_) => self.imports.push(("*".to_owned(), prefix)),
        }
    }

    fn add_inline(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Module::new(), 0);
        for token in tokens {
            match token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                TokenTree::Ident(name) if std::mem::take(&mut colons) == 2 => path.push(name.to_string()),
                other => {
                    self.inline.extend(Some(std::mem::take(&mut path)).filter(|path| path.len() > 1));
                    colons = 0;
                    match other {
                        TokenTree::Ident(name) => path.push(name.to_string()),
                        TokenTree::Group(group) => self.add_inline(group.stream()),
                        _ => {}
                    }
                }
            }
        }
        self.inline.extend(Some(path).filter(|path| path.len() > 1));
    }
}

fn is_widely_visible(item: &ImplItem) -> bool {
    let ImplItem::Fn(method) = item else { return false };
    match &method.vis {
        Visibility::Public(_) => true,
        Visibility::Restricted(within) => within.path.is_ident("crate"),
        Visibility::Inherited => false,
    }
}
