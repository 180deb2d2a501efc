//! One layout for all mail, as text and as HTML.

use html_escape::{encode_double_quoted_attribute, encode_text};
use wardroom_domain::Link;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mail {
    pub to: String,
    pub subject: String,
    pub paragraphs: Vec<String>,
    pub link: Link,
    pub footnote: String,
}

impl Mail {
    pub fn text(&self) -> String {
        let Self { paragraphs, link, footnote, .. } = self;
        format!("{}\n\n{}:\n{}\n\n{footnote}\n", paragraphs.join("\n\n"), link.label, link.href)
    }

    pub fn html(&self) -> String {
        let paragraphs: String =
            self.paragraphs.iter().map(|text| format!("<p>{}</p>\n", encode_text(text))).collect();
        format!(
            r#"<!doctype html>
<html lang="en">
<body style="margin:0;padding:32px 16px;background:#f6f7f9;color:#1b1f27;font:15px/1.55 system-ui,sans-serif">
<div style="max-width:520px;margin:auto;padding:32px;background:#fff;border:1px solid #e2e5ea;border-radius:12px">
<h1 style="margin:0 0 16px;font-size:19px">{subject}</h1>
{paragraphs}<p style="margin:24px 0">
<a href="{href}"
style="padding:11px 18px;background:#3b54d6;color:#fff;border-radius:8px;font-weight:600;text-decoration:none">{label}</a>
</p>
<p style="margin:0;color:#5b6472;font-size:13px">{footnote}</p>
</div>
</body>
</html>
"#,
            subject = encode_text(&self.subject),
            href = encode_double_quoted_attribute(&self.link.href),
            label = encode_text(&self.link.label),
            footnote = encode_text(&self.footnote),
        )
    }
}
