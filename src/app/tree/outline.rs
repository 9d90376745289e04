//! Chooses the rows that each workspace shows of a document. A workspace decides the order and the
//! empty lists that invite an entry; whatever the document holds has a row in all of them.

use super::PATCH_ICONS;
use super::details::{patch_count_text, stage_detail};
use super::rows::{RowKey, TreeRow, TreeRows, TreeSection, is_fillet};
use crate::app::icons;
use crate::app::inspector::InspectorPage;
use crate::app::labels::{physics_caption, process_caption};
use crate::app::workspace::Workspace;
use crate::edit::ConditionId;
use crate::model::figure::Figure;
use crate::model::{Document, Place};
use crate::physics::Study;
use crate::scene::ModelItem;

/// What the rows depend on, beside the document.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct OutlineOptions {
    pub(super) workspace: Workspace,
    /// Whether the exact solution has a row even if the document gives none.
    pub(super) shows_exact: bool,
}

struct OutlineBuilder<'a> {
    document: &'a Document,
    workspace: Workspace,
    rows: TreeRows,
    patch_names: Vec<String>,
    tool_of_patch: Vec<Option<usize>>,
    import_of_patch: Vec<Option<usize>>,
    patches_of_import: Vec<Vec<usize>>,
}

impl TreeRows {
    pub(super) fn of(document: &Document, options: OutlineOptions) -> Self {
        let OutlineOptions { workspace, shows_exact } = options;
        let mut builder = OutlineBuilder::new(document, workspace);
        builder.add_settings();
        if document.process.is_some() {
            builder.add_process();
        }
        builder.add_geometry();
        if workspace == Workspace::Form {
            builder.add_tooling();
        }
        builder.add_materials();
        builder.add_supports_and_loads();
        if workspace != Workspace::Form {
            builder.add_tooling();
        }
        builder.add_solution(shows_exact);
        builder.rows
    }
}

fn page_row(page: InspectorPage, icon: char, name: impl Into<String>) -> TreeRow {
    TreeRow::new(RowKey::Page(page), icon, name)
}

fn item_row(item: ModelItem, icon: char, name: String) -> TreeRow {
    TreeRow::new(RowKey::Item(item.clone()), icon, name).lighting([item]).with_eye(true)
}

/// Returns the tools that stage `index` drives.
fn driven_tools(document: &Document, index: usize) -> impl Iterator<Item = ModelItem> {
    let stage = &document.stages[index];
    let is_driven =
        |name: String| stage.moves.contains_key(&name) || stage.forces.contains_key(&name);
    (0..document.tools.len())
        .filter(move |&tool| is_driven(document.tool_name(tool)))
        .map(ModelItem::Tool)
}

impl<'a> OutlineBuilder<'a> {
    fn new(document: &'a Document, workspace: Workspace) -> Self {
        let import_of_patch: Vec<_> =
            (0..document.patches.len()).map(|patch| document.import_of(patch)).collect();
        let mut patches_of_import = vec![Vec::new(); document.imports.len()];
        for (patch, import) in import_of_patch.iter().enumerate() {
            import.iter().for_each(|&import| patches_of_import[import].push(patch));
        }
        Self {
            document,
            workspace,
            rows: TreeRows::default(),
            patch_names: document.patch_names(),
            tool_of_patch: document.tool_of_each_patch(),
            import_of_patch,
            patches_of_import,
        }
    }

    fn add_section(&mut self, section: TreeSection) -> Option<usize> {
        let title = match (section, self.workspace) {
            (TreeSection::Geometry, Workspace::Design) => "Geometry",
            (TreeSection::Geometry, Workspace::Form) => "Sheet",
            (TreeSection::Geometry, Workspace::Teach) => "Curves and patches",
            (TreeSection::Materials, _) => "Materials",
            (TreeSection::Supports, _) => "Supports",
            (TreeSection::Loads, _) => "Loads",
            (TreeSection::Tools, _) => "Rigid tools",
            (TreeSection::Stages, _) => "Stages",
        };
        Some(self.rows.push(None, TreeRow::new(RowKey::Section(section), ' ', title)))
    }

    fn add_settings(&mut self) {
        let document = self.document;
        let physics = document.physics().map_or("", |physics| physics_caption(physics).label);
        let model = page_row(InspectorPage::Model, icons::FILE_BOX, "Model");
        self.rows.push(None, model.with_detail(physics));
        let count = document.parameters.len();
        if count > 0 || self.workspace == Workspace::Design {
            let row = page_row(InspectorPage::Parameters, icons::SLIDERS_HORIZONTAL, "Parameters");
            let detail = if count > 0 { count.to_string() } else { String::new() };
            self.rows.push(None, row.with_detail(detail));
        }
    }

    /// Adds the process, and the sheet, the tools and the stages that it makes.
    fn add_process(&mut self) {
        let kind = self.document.process.as_ref().map(|process| process_caption(process.kind));
        let process = page_row(InspectorPage::Process, icons::STAMP, "Process");
        self.rows.push(None, process.with_detail(kind.map_or("", |kind| kind.label)));
        let Ok(expanded) = self.document.with_process_expanded() else { return };
        let row = |item: ModelItem, icon, name: String| {
            TreeRow::new(RowKey::OfProcess(item.clone()), icon, name).lighting([item])
        };
        let sheet = row(ModelItem::whole_patch(0), icons::LAYERS_2, "Sheet".to_owned());
        self.rows.push(None, sheet.with_eye(true));
        if !expanded.tools.is_empty() {
            let section = self.add_section(TreeSection::Tools);
            for tool in 0..expanded.tools.len() {
                let row = row(ModelItem::Tool(tool), icons::STAMP, expanded.tool_name(tool));
                self.rows.push(section, row.with_eye(true));
            }
        }
        // A single stage says no more than the name of the process does.
        if expanded.stages.len() > 1 {
            let section = self.add_section(TreeSection::Stages);
            for (index, stage) in expanded.stages.iter().enumerate() {
                let name = expanded.stage_name(index);
                let row = row(ModelItem::Stage(index), icons::LIST_ORDERED, name);
                let row = row.lighting(driven_tools(&expanded, index));
                self.rows.push(section, row.with_detail(stage_detail(stage)));
            }
        }
    }

    /// Whether every patch of `import` belongs to a tool, so that its row stands among the tools.
    fn is_of_tools(&self, import: usize) -> bool {
        let patches = &self.patches_of_import[import];
        !patches.is_empty() && patches.iter().all(|&patch| self.tool_of_patch[patch].is_some())
    }

    /// Returns the tool that has all the patches of `import`.
    fn tool_of_import(&self, import: usize) -> Option<usize> {
        let mut tools = self.patches_of_import[import].iter().map(|&at| self.tool_of_patch[at]);
        let first = tools.next()?;
        first.filter(|_| tools.all(|tool| tool == first))
    }

    fn add_geometry(&mut self) {
        let document = self.document;
        let figures = document.cracks.len() + document.inclusions.len();
        if document.process.is_some()
            && document.patches.len() + document.imports.len() + figures == 0
        {
            return;
        }
        let section = self.add_section(TreeSection::Geometry);
        for import in 0..document.imports.len() {
            if !self.is_of_tools(import) {
                self.add_import(section, import);
            }
        }
        for patch in 0..document.patches.len() {
            if self.import_of_patch[patch].is_none() && self.tool_of_patch[patch].is_none() {
                self.add_patch(section, patch, false);
            }
        }
        for (index, inclusion) in document.inclusions.iter().enumerate() {
            let name = document.inclusion_name(index);
            let row = item_row(ModelItem::Inclusion(index), icons::CIRCLE_DOT_DASHED, name);
            self.rows
                .push(section, row.with_detail(inclusion.material.clone().unwrap_or_default()));
        }
        for index in 0..document.cracks.len() {
            let row = item_row(ModelItem::Crack(index), icons::ZAP, document.crack_name(index));
            self.rows.push(section, row);
        }
    }

    /// Adds the row of an import, with those of its patches that are not listed under a tool.
    fn add_import(&mut self, parent: Option<usize>, index: usize) {
        let import = &self.document.imports[index];
        let all = &self.patches_of_import[index];
        let free: Vec<usize> =
            all.iter().copied().filter(|&patch| self.tool_of_patch[patch].is_none()).collect();
        let lit = if free.is_empty() { all } else { &free };
        // Beneath a tool of the same name, the name of the file tells more.
        let tool = self.tool_of_import(index).map(|tool| self.document.tool_name(tool));
        let name =
            if tool.as_ref() == Some(&import.name) { import.file_name() } else { import.label() };
        let mut row = page_row(InspectorPage::Import(index), icons::FILE_INPUT, name)
            .lighting(lit.iter().copied().map(ModelItem::whole_patch))
            .with_eye(!free.is_empty());
        if free.len() != 1 {
            row = row.with_detail(patch_count_text(self.document, &free));
        }
        let row = self.rows.push(parent, row);
        free.into_iter().for_each(|patch| self.add_patch(Some(row), patch, true));
    }

    /// Adds a patch with its fillets and holes. If it `is_by_its_import`, it does without the import's prefix.
    fn add_patch(&mut self, parent: Option<usize>, patch: usize, is_by_its_import: bool) {
        let document = self.document;
        let entry = &document.patches[patch];
        let name = match self.import_of_patch[patch].filter(|_| is_by_its_import) {
            Some(import) => document.imports[import].unprefixed(&self.patch_names[patch]),
            None => &self.patch_names[patch],
        };
        let icon = match entry.is_region() {
            true => icons::PENTAGON,
            false => PATCH_ICONS[entry.dimension().clamp(1, 3) - 1],
        };
        let row = TreeRow::new(RowKey::Patch(patch), icon, name)
            .lighting([ModelItem::whole_patch(patch)])
            .with_eye(self.tool_of_patch[patch].is_none());
        let row = self.rows.push(parent, row);
        for (edge, name) in entry.edge_names().enumerate().filter(|&(at, _)| is_fillet(entry, at)) {
            let name = if name.starts_with("edge-") { "arc".to_owned() } else { name };
            let fillet = TreeRow::new(RowKey::Fillet { patch, edge }, icons::SPLINE, name)
                .lighting([ModelItem::Place(Place::of_edge(patch, edge))]);
            self.rows.push(Some(row), fillet);
        }
        let mut first = Figure::Hole(patch, 0).first_edge(document);
        for (hole, curves) in entry.holes.iter().enumerate() {
            let edges = first..first + curves.len();
            first = edges.end;
            if !edges.is_empty() {
                let key = RowKey::Hole { patch, hole };
                let hole_row = TreeRow::new(key, icons::CIRCLE, entry.hole_label(hole))
                    .lighting(edges.map(|edge| ModelItem::Place(Place::of_edge(patch, edge))));
                self.rows.push(Some(row), hole_row);
            }
        }
    }

    fn add_tooling(&mut self) {
        let document = self.document;
        let is_by_hand = document.process.is_none();
        let invites_tools =
            is_by_hand && self.workspace == Workspace::Form && document.analysis.is_some();
        if invites_tools || !document.tools.is_empty() {
            let section = self.add_section(TreeSection::Tools);
            (0..document.tools.len()).for_each(|tool| self.add_tool(section, tool));
            for import in 0..document.imports.len() {
                if self.is_of_tools(import) && self.tool_of_import(import).is_none() {
                    self.add_import(section, import);
                }
            }
        }
        let invites_stages = is_by_hand && document.study().is_some_and(Study::is_incremental);
        if invites_stages || !document.stages.is_empty() {
            let section = self.add_section(TreeSection::Stages);
            for (index, stage) in document.stages.iter().enumerate() {
                let key = RowKey::Item(ModelItem::Stage(index));
                let row = TreeRow::new(key, icons::LIST_ORDERED, document.stage_name(index))
                    .lighting(driven_tools(document, index));
                self.rows.push(section, row.with_detail(stage_detail(stage)));
            }
        }
    }

    /// Adds a tool, with the files that are its alone and with its curves or faces.
    fn add_tool(&mut self, section: Option<usize>, tool: usize) {
        let document = self.document;
        let patches: Vec<usize> = (0..document.patches.len())
            .filter(|&patch| self.tool_of_patch[patch] == Some(tool))
            .collect();
        let imports: Vec<usize> = (0..document.imports.len())
            .filter(|&import| self.tool_of_import(import) == Some(tool))
            .collect();
        let row = item_row(ModelItem::Tool(tool), icons::STAMP, document.tool_name(tool));
        let row = self.rows.push(section, row.with_detail(patch_count_text(document, &patches)));
        imports.iter().for_each(|&import| self.add_import(Some(row), import));
        for patch in patches {
            let is_by_its_import = self.import_of_patch[patch].is_some_and(|at| imports == [at]);
            self.add_patch(Some(row), patch, is_by_its_import);
        }
    }

    fn add_materials(&mut self) {
        let document = self.document;
        if document.study().is_none() && document.materials.is_empty() {
            return;
        }
        let section = self.add_section(TreeSection::Materials);
        let bodies = document.body().filter(|&patch| self.tool_of_patch[patch].is_none());
        let bodies: Vec<usize> = bodies.collect();
        for index in 0..document.materials.len() {
            let name = document.material_name(index);
            let is_used =
                |used: &Option<String>| used.as_ref().map_or(index == 0, |it| *it == name);
            let patches =
                bodies.iter().filter(|&&patch| is_used(&document.patches[patch].material));
            let inclusions = (0..document.inclusions.len())
                .filter(|&inclusion| is_used(&document.inclusions[inclusion].material));
            let users = patches.map(|&patch| ModelItem::whole_patch(patch));
            let row = page_row(InspectorPage::Material(index), icons::ANVIL, &name)
                .lighting(users.chain(inclusions.map(ModelItem::Inclusion)));
            self.rows.push(section, row);
        }
    }

    fn add_supports_and_loads(&mut self) {
        let document = self.document;
        let invites = document.analysis.is_some() && self.workspace != Workspace::Form;
        if invites || !document.supports.is_empty() {
            let section = self.add_section(TreeSection::Supports);
            for index in 0..document.supports.len() {
                let name = ConditionId::Support(index).short_name(document);
                self.rows.push(section, item_row(ModelItem::Support(index), icons::TRIANGLE, name));
            }
        }
        if invites || !document.loads.is_empty() {
            let section = self.add_section(TreeSection::Loads);
            for index in 0..document.loads.len() {
                let name = ConditionId::Load(index).short_name(document);
                let row = item_row(ModelItem::Load(index), icons::ARROW_DOWN_TO_LINE, name);
                self.rows.push(section, row);
            }
        }
    }

    /// Adds the refinement, the exact solution and the results with their probes.
    fn add_solution(&mut self, shows_exact: bool) {
        let document = self.document;
        let has_study = document.study().is_some();
        if has_study || document.refine.is_some() || self.workspace == Workspace::Teach {
            let row = page_row(InspectorPage::Refinement, icons::GRID_3_X_3, "Refinement");
            let is_automatic = document.shared_recipe().automatic;
            self.rows.push(None, row.with_detail(if is_automatic { "automatic" } else { "" }));
        }
        if shows_exact || document.exact.is_some() {
            let row = page_row(InspectorPage::Exact, icons::SQUARE_FUNCTION, "Exact solution");
            self.rows.push(None, row);
        }
        // The stated joints are listed with the results.
        if has_study || !document.probes.is_empty() || !document.joints.is_empty() {
            let row = page_row(InspectorPage::Results, icons::CHART_COLUMN, "Results");
            let results = Some(self.rows.push(None, row));
            for index in 0..document.probes.len() {
                let name = document.probe_name(index);
                self.rows.push(results, item_row(ModelItem::Probe(index), icons::CROSSHAIR, name));
            }
        }
    }
}
