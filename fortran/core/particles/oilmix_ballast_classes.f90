!> The classes of the ballast model: droplets of a few sizes, each on a ladder of mineral loads.
!>
!> A class has a fixed load (mineral per oil), so its oil is its only tracer. The mineral is a
!> fractal mantle of grains round the droplet.
module oilmix_ballast_classes
  use oilmix_checks, only: require, require_each, whole
  use oilmix_configuration, only: aggregate_settings, oil_properties, water_properties
  use oilmix_constants, only: wp, pi, max_classes, max_particle_classes
  use oilmix_rise, only: rise_speed
  use oilmix_size_classes, only: require_diameters, table_length
  implicit none
  private

  public :: place_ladders, dry_mass, nearest_bin

  ! Fitted to runs with many classes; docs/science/aggregates.md gives the cases and the scores.
  real(wp), parameter :: usual_groups(4) = 1.0e-6_wp*[80, 180, 300, 500]
  real(wp), parameter :: usual_loads(15) = 0.01_wp*[40, 232, &
                                                    40, 63, 89, 350, &
                                                    25, 63, 91, 119, 255, &
                                                    42, 72, 96, 133]

  real(wp), parameter :: packing = 0.547_wp     !< Of one layer of grains, jammed at random [1]
  real(wp), parameter :: least_unit = 0.1_wp    !< Of load, for an oil that is nearly neutral [1]
  real(wp), parameter :: largest_coated = 8.0e-4_wp  !< Unless a group is larger [m]

  !> Arrays are by class: each group's rungs in turn, lightest first.
  type, public :: ballast_classes
    integer :: count = 0
    integer :: colliding = 0      !< Droplet bins that take up mineral
    real(wp) :: unit = 0.0_wp     !< The load that makes the fresh oil neutral [1]
    integer, allocatable :: bin(:)             !< That has its droplet's size
    logical, allocatable :: is_coat(:)         !< Its mineral is one layer of grains at most
    real(wp), allocatable :: loads(:)          !< [1]
    real(wp), allocatable :: oil_masses(:)     !< In one aggregate [kg]
    real(wp), allocatable :: diameters(:)      !< With the mantle [m]
    real(wp), allocatable :: droplet_shares(:) !< Of its volume [1]
    real(wp), allocatable :: excess(:)         !< Density over the water's [kg m-3]
    real(wp), allocatable :: speeds(:)         !< Positive up [m s-1]
  end type ballast_classes

contains

  pure subroutine place_ladders(settings, oil, water, bins, classes, fault)
    type(aggregate_settings), intent(in) :: settings
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    real(wp), intent(in) :: bins(:)  !< The droplets' diameters [m]
    type(ballast_classes), intent(out) :: classes
    character(len=*), intent(inout) :: fault

    real(wp), allocatable :: groups(:), loads(:)
    integer, allocatable :: starts(:)
    real(wp) :: misfits(max_particle_classes), coat
    integer :: own(max_particle_classes), group, ladder

    call read_ladders(settings, groups, loads, starts, fault)
    if (fault /= "") return
    ! The slack keeps a bin whose diameter is the limit but for round-off.
    classes%colliding = count(bins <= (1.0_wp + 1.0e-9_wp)*min(settings%largest_droplet, &
                                                              max(largest_coated, maxval(groups))))
    classes%unit = max((water%density/oil%density - 1.0_wp) &
                       /(1.0_wp - water%density/settings%primary_density), least_unit)
    own = 0
    misfits = 0.0_wp
    do group = 1, size(groups)
      own(group) = nearest_bin(bins(:max(classes%colliding, 1)), groups(group))
      misfits(group) = abs(log(groups(group)/bins(own(group))))
    end do
    allocate (classes%bin(0), classes%loads(0), classes%is_coat(0))
    do group = 1, size(groups)
      if (minloc(misfits, dim=1, mask=own == own(group)) /= group) cycle  ! One group to a bin
      ladder = min(group, size(starts) - 1)
      coat = 4.0_wp*packing*settings%primary_density*settings%primary_diameter &
             /(oil%density*bins(own(group)))
      associate (rungs => classes%unit*loads(starts(ladder):starts(ladder + 1) - 1))
        classes%bin = [classes%bin, spread(own(group), 1, size(rungs))]
        classes%loads = [classes%loads, rungs + max(coat - rungs(1), 0.0_wp)]
        classes%is_coat = [classes%is_coat, coat >= rungs(1), spread(.false., 1, size(rungs) - 1)]
      end associate
    end do
    classes%count = size(classes%bin)
    call require(fault, size(bins) + table_length(settings%sediment_diameters) + classes%count &
                 <= max_classes, "aggregates%group_diameters and aggregates%loads give "// &
                 trim(whole(classes%count))//" classes; with droplets and sediment the most is "// &
                 trim(whole(max_classes)))
    call describe_bodies(settings, oil, water, bins, classes)
  end subroutine place_ladders

  !> A ladder ends where the next load is not larger. One ladder serves all groups.
  pure subroutine read_ladders(settings, groups, loads, starts, fault)
    type(aggregate_settings), intent(in) :: settings
    real(wp), allocatable, intent(out) :: groups(:), loads(:)
    integer, allocatable, intent(out) :: starts(:)  !< Of each ladder, and of one more
    character(len=*), intent(inout) :: fault

    integer :: i

    groups = settings%group_diameters(:table_length(settings%group_diameters))
    loads = settings%loads(:table_length(settings%loads))
    call require(fault, size(groups) == 0 .or. size(loads) > 0, &
                 "aggregates%group_diameters needs aggregates%loads")
    if (size(groups) == 0) groups = usual_groups
    if (size(loads) == 0) loads = usual_loads
    call require_diameters(fault, "aggregates%group_diameters", groups)
    call require_each(fault, "aggregates%loads", "entry", loads, 1.0e-3_wp, 1.0e3_wp, "")
    if (fault /= "") return
    starts = [1, pack([(i, i=2, size(loads))], &
                      loads(2:) <= (1.0_wp + 1.0e-6_wp)*loads(:size(loads) - 1)), size(loads) + 1]
    call require(fault, size(starts) == 2 .or. size(starts) == size(groups) + 1, &
                 "aggregates%loads holds "//trim(whole(size(starts) - 1))// &
                 " rising ladders for "//trim(whole(size(groups)))// &
                 " group_diameters; give one, or one for each")
  end subroutine read_ladders

  pure subroutine describe_bodies(settings, oil, water, bins, classes)
    type(aggregate_settings), intent(in) :: settings
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    real(wp), intent(in) :: bins(:)
    type(ballast_classes), intent(inout) :: classes

    real(wp) :: volumes(classes%count), floc
    integer :: i

    associate (flocs => settings%sediment_diameters(:table_length(settings%sediment_diameters)), &
               grain => settings%primary_diameter)
      floc = dry_mass(exp(sum(log(flocs))/size(flocs)), settings)
      ! Droplets that are too small to carry a floc each share one.
      classes%oil_masses = max(oil%density*pi/6.0_wp*bins(classes%bin)**3, floc/classes%loads)
      volumes = classes%oil_masses/oil%density + pi/6.0_wp*grain**3 &
                *(classes%loads*classes%oil_masses/dry_mass(grain, settings)) &
                **(3.0_wp/settings%fractal_dimension)
    end associate
    classes%diameters = (6.0_wp/pi*volumes)**(1.0_wp/3.0_wp)
    classes%droplet_shares = classes%oil_masses/(oil%density*volumes)
    classes%excess = classes%droplet_shares*(oil%density - water%density + oil%density &
                     *classes%loads*(1.0_wp - water%density/settings%primary_density))
    classes%speeds = [(rise_speed(classes%diameters(i), &
                                  oil_properties(water%density + classes%excess(i)), water), &
                       i=1, classes%count)]
  end subroutine describe_bodies

  !> Of the grains in a fractal floc [kg].
  elemental real(wp) function dry_mass(diameter, settings) result(mass)
    real(wp), intent(in) :: diameter  !< [m]
    type(aggregate_settings), intent(in) :: settings

    mass = settings%primary_density*pi/6.0_wp*settings%primary_diameter**3 &
           *(diameter/settings%primary_diameter)**settings%fractal_dimension
  end function dry_mass

  pure integer function nearest_bin(bins, diameter)
    real(wp), intent(in) :: bins(:), diameter  !< [m]

    nearest_bin = minloc(abs(log(bins/diameter)), dim=1)
  end function nearest_bin
end module oilmix_ballast_classes
