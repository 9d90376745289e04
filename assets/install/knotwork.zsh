#compdef knotwork

autoload -U is-at-least

_knotwork() {
    typeset -A opt_args
    typeset -a _arguments_options
    local ret=1

    if is-at-least 5.2; then
        _arguments_options=(-s -S -C)
    else
        _arguments_options=(-s -C)
    fi

    local context curcontext="$curcontext" state line
    _arguments "${_arguments_options[@]}" : \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help (see more with '\''--help'\'')]' \
'--help[Print help (see more with '\''--help'\'')]' \
'-V[Print version]' \
'--version[Print version]' \
'::file -- The model or geometry file to open in the window \[default\: the start page\]:_files' \
":: :_knotwork_commands" \
"*::: :->knotwork" \
&& ret=0
    case $state in
    (knotwork)
        words=($line[2] "${words[@]}")
        (( CURRENT += 1 ))
        curcontext="${curcontext%:*:*}:knotwork-command-$line[2]:"
        case $line[2] in
            (solve)
_arguments "${_arguments_options[@]}" : \
'*--set=[Give a parameter another value or formula; may be repeated]:NAME=VALUE:_default' \
'--degree=[Raise every patch to this degree, in place of the model'\''s recipe]:P:_default' \
'--split=[Split each span of the design in this many, in place of the model'\''s recipe]:N:_default' \
'--threads=[The number of threads \[default\: one for each core\]]:T:_default' \
'--csv=[Also write every field at the corners and middles of the elements]:OUT:_files' \
'--vtu=[Also write the results for ParaView; steps and modes get a .pvd series beside it]:OUT:_files' \
'--vtu-plain=[Cut each element into N plain cells each way, in place of one exact Bézier cell]::N:_default' \
'--report=[Also write a report\: one HTML page with pictures, tables, plots and the model]:OUT.html:_files' \
'--matrices=[Also write K, F and M before the supports, in Matrix Market format, and their numbering]:DIR:_files' \
'--checkpoint=[Keep the state of an explicit run in this file, and resume from it if it is there]:FILE:_files' \
'--json[Print one JSON object in place of the summary]' \
'--check[Solve on finer meshes too, and say of each peak stress whether it has converged]' \
'--scalar[Run the explicit loop on one element at a time, to compare with SIMD]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
':file -- The model file:_files' \
&& ret=0
;;
(info)
_arguments "${_arguments_options[@]}" : \
'--json[Print one JSON object]' \
'(--json)--places[Also list every side and curve that a support or load can be on, and where it is]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
':file -- The model or geometry file:_files' \
&& ret=0
;;
(convert)
_arguments "${_arguments_options[@]}" : \
'*--set=[Give a parameter another value or formula; may be repeated]:NAME=VALUE:_default' \
'--degree=[Raise every patch to this degree, in place of the model'\''s recipe]:P:_default' \
'--split=[Split each span of the design in this many, in place of the model'\''s recipe]:N:_default' \
'--threads=[The number of threads \[default\: one for each core\]]:T:_default' \
'--scale=[Multiply the displacements by this]:FACTOR:_default' \
'--deformed[Solve the model and write its deformed body\: the last step, or the first mode]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
':file -- The model file:_files' \
':out -- The file to write; its extension names the format:_files' \
&& ret=0
;;
(render)
_arguments "${_arguments_options[@]}" : \
'*--set=[Give a parameter another value or formula; may be repeated]:NAME=VALUE:_default' \
'--degree=[Raise every patch to this degree, in place of the model'\''s recipe]:P:_default' \
'--split=[Split each span of the design in this many, in place of the model'\''s recipe]:N:_default' \
'--threads=[The number of threads \[default\: one for each core\]]:T:_default' \
'-o+[The PNG file to write]:OUT.png:_files' \
'--output=[The PNG file to write]:OUT.png:_files' \
'--field=[What the colours show\: a field such as von_mises or uy, or geometry or jacobian]:NAME:_default' \
'--size=[In pixels]:WxH:_default' \
'--mode=[Which mode of a modal or buckling study]:N:_default' \
'--deform=[Draw the displacement this many times over, or \`auto\` \[default\: auto for bending and modes, else 0\]]:FACTOR:_default' \
'--range=[The values that the colours span \[default\: those of the field\]]:LOW:HIGH:_default' \
'--bands=[Colour in about this many bands, with round limits]:N:_default' \
'--section=[Cut away one side of a plane\: z=5 keeps z < 5, and -z=5 keeps z > 5]:AXIS=VALUE:_default' \
'--view=[\[default\: top for a flat picture, else isometric\]]:VIEW:(top front right isometric)' \
'--iso-lines[Draw lines of equal value]' \
'--height[Raise the body by the field]' \
'--mirror[Add the mirror images of a symmetric model]' \
'--net[Draw the control net]' \
'--light[Draw on white, for print]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
':file -- The model file:_files' \
&& ret=0
;;
(converge)
_arguments "${_arguments_options[@]}" : \
'*--set=[Give a parameter another value or formula; may be repeated]:NAME=VALUE:_default' \
'--degree=[Raise every patch to this degree, in place of the model'\''s recipe]:P:_default' \
'--split=[Split each span of the design in this many, in place of the model'\''s recipe]:N:_default' \
'--threads=[The number of threads \[default\: one for each core\]]:T:_default' \
'--by=[Halve the elements (h), raise the degree (p), or raise degree and continuity (k)]:BY:(h p k)' \
'--steps=[The number of meshes]:N:_default' \
'--of=[The result to follow, such as errors.l2, probes.NAME.ux, max.von_mises or frequencies.1]:RESULT:_default' \
'*--with=[The kinds of element to compare, with commas between]:WITH:(splines elements faceted)' \
'--json[Print one JSON object]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
':file -- The model file:_files' \
&& ret=0
;;
(sweep)
_arguments "${_arguments_options[@]}" : \
'*--set=[Give a parameter another value or formula; may be repeated]:NAME=VALUE:_default' \
'--degree=[Raise every patch to this degree, in place of the model'\''s recipe]:P:_default' \
'--split=[Split each span of the design in this many, in place of the model'\''s recipe]:N:_default' \
'--threads=[The number of threads \[default\: one for each core\]]:T:_default' \
'*--vary=[N values from A to B, or a list NAME=A,B,C; repeat it for every combination]:NAME=A:B:N:_default' \
'*--of=[Keep only this result, such as max.von_mises or probes.tip.uy; may be repeated]:RESULT:_default' \
'-o+[Write to this file as the cases end; the same command goes on where it stopped]:OUT.csv:_files' \
'--output=[Write to this file as the cases end; the same command goes on where it stopped]:OUT.csv:_files' \
'--csv=[Write to this file as the cases end; the same command goes on where it stopped]:OUT.csv:_files' \
'--shard=[Solve only every N-th case, from case I on; I counts from 1]:I/N:_default' \
'--check[Solve each case on finer meshes too, and give each peak stress a verdict]' \
'--restart[Replace what the file holds]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
':file -- The model file:_files' \
&& ret=0
;;
(spectrum)
_arguments "${_arguments_options[@]}" : \
'*--set=[Give a parameter another value or formula; may be repeated]:NAME=VALUE:_default' \
'--degree=[Raise every patch to this degree, in place of the model'\''s recipe]:P:_default' \
'--split=[Split each span of the design in this many, in place of the model'\''s recipe]:N:_default' \
'--threads=[The number of threads \[default\: one for each core\]]:T:_default' \
'--with=[The kind of element]:WITH:(splines elements faceted)' \
'--json[Print one JSON object]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
':file -- The model file:_files' \
&& ret=0
;;
(material)
_arguments "${_arguments_options[@]}" : \
'*--area=[The specimen'\''s cross-section, in mm² unless a unit follows \[default\: from the file\]]:A,…:_default' \
'*--gauge=[The length that the extension is of, in mm unless a unit follows \[default\: from the file\]]:L,…:_default' \
'*--load=[The column of force or stress, by number or heading]:COLUMN,…:_default' \
'*--strain=[The column of extension or strain, by number or heading]:COLUMN,…:_default' \
'*--load-unit=[Such as N, kN, lbf, MPa or ksi]:UNIT,…:_default' \
'*--strain-unit=[Such as mm, in, % or mm/mm]:UNIT,…:_default' \
'--curve=[What the stress and strain are \[default\: engineering, unless the headings say otherwise\]]:CURVE:(engineering true plastic)' \
'--decimal=[The decimal mark, where the numbers do not show it]:DECIMAL:(point comma)' \
'*--table=[Which table or sheet, counted from 1, of a file that has several]:N,…:_default' \
'*--angle=[From the rolling direction to the specimen, in degrees \[default\: from the file, or 0\]]:DEGREES,…:_default' \
'--r-values=[Lankford'\''s coefficients at 0, 45 and 90 degrees]:R0,R45,R90:_default' \
'--young=[The known modulus, to use for the measured one; in MPa unless a unit follows]:E:_default' \
'--law=[The law that extends the curve past the neck \[default\: by the fit\]]:LAW:(swift voce)' \
'--name=[The material'\''s name \[default\: that of the first file\]]:NAME:_default' \
'--units=[The units of the model that the table is for]:UNITS:(mm m in none)' \
'--json[Print one JSON object, in N and MPa]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
'*::files -- What the test machine or a spreadsheet wrote\: text, CSV or .xlsx:_files' \
&& ret=0
;;
(example)
_arguments "${_arguments_options[@]}" : \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
'::name -- The example to print, as a model file \[default\: list them\]:_default' \
&& ret=0
;;
(verify)
_arguments "${_arguments_options[@]}" : \
'(--all)--case=[Solve only the case that --list gives this name]:CASE:_default' \
'--all[Solve the long runs too]' \
'(--case)--list[Print the name of each case, long or not, and solve nothing]' \
'(--case --list --json)--markdown[Print the references and the pinned results as Markdown tables, and solve nothing]' \
'--json[Print one JSON object]' \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
'*::names -- The benchmarks to solve \[default\: every one\]:_default' \
&& ret=0
;;
(schema)
_arguments "${_arguments_options[@]}" : \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
&& ret=0
;;
(completions)
_arguments "${_arguments_options[@]}" : \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
':shell -- The shell to complete in:(bash elvish fish powershell zsh)' \
&& ret=0
;;
(manual)
_arguments "${_arguments_options[@]}" : \
'*-v[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'*--verbose[Log solver choices and Newton iterations to standard error; -vv logs more]' \
'--strict[Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written]' \
'-h[Print help]' \
'--help[Print help]' \
&& ret=0
;;
(help)
_arguments "${_arguments_options[@]}" : \
":: :_knotwork__subcmd__help_commands" \
"*::: :->help" \
&& ret=0

    case $state in
    (help)
        words=($line[1] "${words[@]}")
        (( CURRENT += 1 ))
        curcontext="${curcontext%:*:*}:knotwork-help-command-$line[1]:"
        case $line[1] in
            (solve)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(info)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(convert)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(render)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(converge)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(sweep)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(spectrum)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(material)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(example)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(verify)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(schema)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(completions)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(manual)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
(help)
_arguments "${_arguments_options[@]}" : \
&& ret=0
;;
        esac
    ;;
esac
;;
        esac
    ;;
esac
}

(( $+functions[_knotwork_commands] )) ||
_knotwork_commands() {
    local commands; commands=(
'solve:Solve a model and print its results' \
'info:Describe a model or a geometry file' \
'convert:Write the geometry of a file in another format, at rest or deformed' \
'render:Draw the viewport'\''s picture to a PNG file, without a window' \
'converge:Solve on a sequence of meshes and print the convergence rates' \
'sweep:Solve for every combination of some parameters'\'' values, and print a CSV row for each' \
'spectrum:Print every natural frequency of a small model, beside the exact one' \
'material:Turn the exports of tensile tests into a material' \
'example:List the built-in models, or print one' \
'verify:Solve the built-in benchmarks and compare them with their references' \
'schema:Print the JSON Schema of model files, for an editor' \
'completions:Print a script that completes commands and flags in a shell' \
'manual:Print the man page, in roff' \
'help:Print this message or the help of the given subcommand(s)' \
    )
    _describe -t commands 'knotwork commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__completions_commands] )) ||
_knotwork__subcmd__completions_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork completions commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__converge_commands] )) ||
_knotwork__subcmd__converge_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork converge commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__convert_commands] )) ||
_knotwork__subcmd__convert_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork convert commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__example_commands] )) ||
_knotwork__subcmd__example_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork example commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help_commands] )) ||
_knotwork__subcmd__help_commands() {
    local commands; commands=(
'solve:Solve a model and print its results' \
'info:Describe a model or a geometry file' \
'convert:Write the geometry of a file in another format, at rest or deformed' \
'render:Draw the viewport'\''s picture to a PNG file, without a window' \
'converge:Solve on a sequence of meshes and print the convergence rates' \
'sweep:Solve for every combination of some parameters'\'' values, and print a CSV row for each' \
'spectrum:Print every natural frequency of a small model, beside the exact one' \
'material:Turn the exports of tensile tests into a material' \
'example:List the built-in models, or print one' \
'verify:Solve the built-in benchmarks and compare them with their references' \
'schema:Print the JSON Schema of model files, for an editor' \
'completions:Print a script that completes commands and flags in a shell' \
'manual:Print the man page, in roff' \
'help:Print this message or the help of the given subcommand(s)' \
    )
    _describe -t commands 'knotwork help commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__completions_commands] )) ||
_knotwork__subcmd__help__subcmd__completions_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help completions commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__converge_commands] )) ||
_knotwork__subcmd__help__subcmd__converge_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help converge commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__convert_commands] )) ||
_knotwork__subcmd__help__subcmd__convert_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help convert commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__example_commands] )) ||
_knotwork__subcmd__help__subcmd__example_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help example commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__help_commands] )) ||
_knotwork__subcmd__help__subcmd__help_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help help commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__info_commands] )) ||
_knotwork__subcmd__help__subcmd__info_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help info commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__manual_commands] )) ||
_knotwork__subcmd__help__subcmd__manual_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help manual commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__material_commands] )) ||
_knotwork__subcmd__help__subcmd__material_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help material commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__render_commands] )) ||
_knotwork__subcmd__help__subcmd__render_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help render commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__schema_commands] )) ||
_knotwork__subcmd__help__subcmd__schema_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help schema commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__solve_commands] )) ||
_knotwork__subcmd__help__subcmd__solve_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help solve commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__spectrum_commands] )) ||
_knotwork__subcmd__help__subcmd__spectrum_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help spectrum commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__sweep_commands] )) ||
_knotwork__subcmd__help__subcmd__sweep_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help sweep commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__help__subcmd__verify_commands] )) ||
_knotwork__subcmd__help__subcmd__verify_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork help verify commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__info_commands] )) ||
_knotwork__subcmd__info_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork info commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__manual_commands] )) ||
_knotwork__subcmd__manual_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork manual commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__material_commands] )) ||
_knotwork__subcmd__material_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork material commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__render_commands] )) ||
_knotwork__subcmd__render_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork render commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__schema_commands] )) ||
_knotwork__subcmd__schema_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork schema commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__solve_commands] )) ||
_knotwork__subcmd__solve_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork solve commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__spectrum_commands] )) ||
_knotwork__subcmd__spectrum_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork spectrum commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__sweep_commands] )) ||
_knotwork__subcmd__sweep_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork sweep commands' commands "$@"
}
(( $+functions[_knotwork__subcmd__verify_commands] )) ||
_knotwork__subcmd__verify_commands() {
    local commands; commands=()
    _describe -t commands 'knotwork verify commands' commands "$@"
}

if [ "$funcstack[1]" = "_knotwork" ]; then
    _knotwork "$@"
else
    compdef _knotwork knotwork
fi
