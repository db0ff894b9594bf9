// A case for one node: Feather, LSM6DSOX breakout and cell, on a strap. Sizes are in millimetres.
// x runs up the body, away from the USB socket; z points away from the skin.

site = "tibia"; // [tibia, sacrum]
part = "print"; // [print, base, lid, exploded, clash]

/* [What goes inside] */
feather = [50.8, 22.9];
feather_holes = [45.72, 17.78];
feather_tallest = 7.5; // from the board's underside to the top of its sockets
imu = [25.4, 17.8];
imu_holes = [20.32, 12.7];
cell = [37, 18, 8.5];
cell_swelling = 1.5;
plug_room = 7; // beside the battery socket, and beyond the breakout's socket
cable_room = 5; // above the tallest part
usb_plug = [13, 7.5]; // width and height of the cable's moulding
usb_centre = 3.2; // above the board's underside
window = [20, 18]; // over the buttons and the LED
window_from_usb = 8;

/* [Strap and printing] */
strap_width = 25;
strap_slot = 3.5;
wall = 2;
gap = 0.4;
standoff = 3.5;
pilot = 1.7; // for self-tapping M2 screws
engraving = 0.6;

/* [Hidden] */
$fn = 40;
overlap = 0.01;
rib = 1.2;
boss = 6;
board = 1.6;
lane = 2 * gap + feather.y + plug_room + rib;
feather_at = [gap, gap, standoff];
cell_at = [gap, lane + gap, 0];
imu_at = [cell.x + 3 * gap + rib + 1, lane + gap, standoff];
inside = [
    max(imu_at.x + imu.x + plug_room, feather.x + 2 * gap),
    lane + max(cell.y, imu.y) + 2 * gap,
    max(standoff + feather_tallest + cable_room, cell.z + cell_swelling),
];
screws = [for (x = [1, inside.x - 1], y = [-boss / 2, inside.y + boss / 2]) [x, y]];
wing = [strap_width + 10, strap_slot + 5, 3];

assert(site == "tibia" || site == "sacrum", "site must be tibia or sacrum");
assert(wing.x + 2 * boss < inside.x, "the strap is too wide for the case");

module rounded(size, radius) offset(radius) offset(-radius) square(size);

module outline() {
    translate([-wall, -wall]) rounded([inside.x + 2 * wall, inside.y + 2 * wall], wall);
    for (at = screws) translate(at) circle(d = boss);
}

module at_holes(origin, size, spacing)
    for (x = [-1, 1], y = [-1, 1])
        translate([origin.x + (size.x + x * spacing.x) / 2, origin.y + (size.y + y * spacing.y) / 2]) children();

module at_board_holes() {
    at_holes(feather_at, feather, feather_holes) children();
    at_holes(imu_at, imu, imu_holes) children();
}

module arrow(length) polygon([
    [-length / 2, -1], [length / 2 - 4, -1], [length / 2 - 4, -3.5], [length / 2, 0],
    [length / 2 - 4, 3.5], [length / 2 - 4, 1], [-length / 2, 1],
]);

module label(words, size) text(words, size = size, font = "DejaVu Sans:style=Bold", halign = "center", valign = "center");

module strap_wings()
    for (side = [0, 1])
        translate([inside.x / 2, side ? inside.y + wall : -wall, -wall]) rotate(side ? 0 : 180)
            linear_extrude(wing.z) difference() {
                translate([-wing.x / 2, -wall]) rounded([wing.x, wing.y + wall], 1.9);
                translate([-strap_width / 2 - 1, 0.5]) rounded([strap_width + 2, strap_slot], 1);
            }

// On the top end, where the person fitting the strap looks down on it.
module forward_mark(depth)
    translate([inside.x + wall - engraving, inside.y / 2, (inside.z - wall) / 2]) rotate([90, 0, 90])
        linear_extrude(depth) {
            translate([-19, 0]) rotate(site == "tibia" ? 90 : -90) arrow(13);
            translate([5, 0]) label("FORWARD", 4.6);
        }

module base() difference() {
    union() {
        difference() {
            union() {
                translate([0, 0, -wall]) linear_extrude(inside.z + wall) outline();
                strap_wings();
            }
            cube(inside + [0, 0, 1]);
        }
        at_board_holes() translate([0, 0, -overlap]) cylinder(d = 4.4, h = standoff + overlap);
        // A fence keeps the cell away from screws and solder joints; its leads pass over the top.
        translate([-overlap, lane - rib, -overlap]) difference() {
            cube([cell.x + 2 * gap + rib, inside.y - lane + rib + overlap, cell.z / 2]);
            translate([-1, rib, -1]) cube([cell.x + 2 * gap + 1, inside.y, cell.z]);
        }
    }
    at_board_holes() translate([0, 0, -wall / 2]) cylinder(d = pilot, h = standoff + wall);
    for (at = screws) translate([at.x, at.y, inside.z - 8]) cylinder(d = pilot, h = 9);
    translate([-wall - 1, feather_at.y + (feather.y - usb_plug.x) / 2, standoff + usb_centre - usb_plug.y / 2])
        cube([wall + 1 + overlap, usb_plug.x, usb_plug.y]);
    forward_mark(wall);
}

module lid_marks(depth) translate([0, 0, wall - engraving]) linear_extrude(depth) {
    translate([inside.x - 13, inside.y / 2 + 8]) arrow(14);
    translate([inside.x - 13, inside.y / 2 - 5]) rotate(-90) label("UP", 6);
    translate([inside.x / 2 + 4, inside.y / 2]) rotate(-90) label(site == "tibia" ? "TIBIA" : "SACRUM", 6.5);
}

module lid() translate([0, 0, inside.z]) difference() {
    linear_extrude(wall) difference() {
        outline();
        translate([feather_at.x + window_from_usb, feather_at.y + (feather.y - window.y) / 2]) rounded(window, 3);
        for (at = screws) translate(at) circle(d = pilot + 0.6);
    }
    lid_marks(wall);
}

// The room that the parts and their plugs need, lifted clear of the faces that they rest on.
module contents() translate([0, 0, 2 * overlap]) {
    color("SteelBlue") translate(feather_at) cube([feather.x, feather.y, board]);
    color("DimGray") translate(feather_at + [0, (feather.y - 9) / 2, board]) cube([7, 9, 3.2]);
    color("DimGray") translate(feather_at + [7, feather.y - 8, board]) cube([8, 8 + plug_room, feather_tallest - board]);
    color("SeaGreen") translate(imu_at) cube([imu.x, imu.y, board]);
    color("DimGray") translate(imu_at + [imu.x - 5, imu.y / 2 - 3, board]) cube([4.5 + plug_room, 6, 3]);
    color("Silver") translate(cell_at) cube(cell + [0, 0, cell_swelling]);
}

if (part == "base") base();
if (part == "lid") lid();
if (part == "print") {
    translate([0, 0, wall]) base();
    translate([0, -inside.y - 2 * wing.y - 6, -inside.z]) lid();
}
if (part == "exploded") {
    color("Wheat") render() base();
    contents();
    color("White") forward_mark(engraving / 2);
    translate([inside.x, 2 * inside.y + 22, 0]) rotate(180) {
        color("Wheat") translate([0, 0, -inside.z]) render() lid();
        color("Black") lid_marks(engraving / 2);
    }
}
if (part == "clash") intersection() { // empty when everything fits
    union() { base(); lid(); }
    contents();
}
