//! Uploading items and dependencies.

use wardroom_domain::uploads::UploadKind;

use crate::{prelude::*, uploads};

#[server(endpoint = "items/upload-page", input = Json)]
async fn load_item_upload(slug: String) -> Result<bool, Failure> {
    Ok(service::items::upload::page(&*actor(&slug).await?).await?)
}

pub fn upload_page() -> AnyView {
    page(|url| load_item_upload(url.slug), start)
}

fn start(_: &PageUrl, can_import: bool) -> AnyView {
    let action = match can_import {
        true => view! {
            <Form id="upload" action=uploads::UploadItems::PATH has_file=true>
                {uploads::file_field(UploadKind::Items)}
                <div class="actions">
                    <Submit label="Preview" />
                </div>
            </Form>
        }.into_any(),
        false => view! {
            <Callout tone=Tone::Warning>
                "Uploading a file needs the privilege Import items (import.items), which your roles do not give."
            </Callout>
        }.into_any(),
    };
    view! {
        <PageHeader
            title="Upload items"
            about="You match the columns and see a result for each row before anything goes into your draft."
        />
        <Card
            title="The file"
            about="One item a row, with a column for its name, one for its shape, and one for each field. A row with the name and shape of an existing item changes that item. Empty cells leave their fields alone. For dependencies, upload a file with the columns source, type and target after the items. The exports of ServiceNow, Archi and LeanIX are read as they are."
        >
            {action}
        </Card>
    }
    .into_any()
}
