!> The model: checked settings and tables, read-only after `oilmix_init`.
module oilmix_model_setup
  use oilmix_breakup, only: breakup_tables, tabulate_breakup
  use oilmix_checks, only: message_length, require_range, status_bad_setting, status_ok
  use oilmix_coalescence, only: coalescence_tables, tabulate_coalescence
  use oilmix_collision_pairs, only: pair_tables, tabulate_pairs
  use oilmix_configuration, only: oilmix_settings
  use oilmix_constants, only: wp, pi
  use oilmix_kpp_scheme, only: kpp_scheme, resolve_scheme
  use oilmix_sediment, only: floc_mass, resolve_particles
  use oilmix_size_classes, only: droplet_bins
  implicit none
  private

  public :: oilmix_init

  !> Along the class axis come the droplet bins, the sediment classes, the mineral in each
  !> aggregate class, and the oil in each.
  type, public :: oilmix_model
    integer :: classes = 0  !< Length of the class axis; 0 until initialised
    integer :: droplets = 0, sediments = 0, aggregates = 0
    real(wp), allocatable :: diameters(:)    !< (class) [m]
    real(wp), allocatable :: rise_speeds(:)  !< (class) positive up [m s-1]
    real(wp), allocatable :: masses(:)       !< (class) of one droplet, floc or aggregate [kg]
    logical, allocatable :: is_oil(:)        !< (class) false for mineral
    type(oilmix_settings) :: settings        !< With the default classes filled in
    ! The rest is for the kernels.
    real(wp), allocatable :: inverse_speeds(:)  !< 0 for a neutral class [s m-1]
    logical :: all_rise = .true.
    type(kpp_scheme) :: scheme
    type(breakup_tables) :: breakup
    type(coalescence_tables) :: coalescence
    type(pair_tables) :: pairs
  end type oilmix_model

contains

  !> After an error the model is as it was.
  subroutine oilmix_init(model, settings, status, message)
    type(oilmix_model), intent(inout) :: model
    type(oilmix_settings), intent(in) :: settings
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    type(oilmix_model), allocatable :: new
    character(len=message_length) :: fault

    allocate (new)
    new%settings = settings
    fault = ""
    call build(new, fault)
    message = fault
    status = merge(status_ok, status_bad_setting, fault == "")
    if (status == status_ok) model = new
  end subroutine oilmix_init

  pure subroutine build(model, fault)
    type(oilmix_model), intent(inout) :: model
    character(len=*), intent(inout) :: fault

    real(wp), allocatable :: diameters(:), speeds(:)
    integer :: i

    associate (settings => model%settings, oil => model%settings%oil, water => model%settings%water)
      call require_range(fault, "oil%density", oil%density, 100.0_wp, 5000.0_wp, "kg/m3")
      call require_range(fault, "oil%viscosity", oil%viscosity, 1.0e-5_wp, 1.0e7_wp, "Pa s")
      call require_range(fault, "oil%tension", oil%tension, 1.0e-7_wp, 1.0_wp, "N/m")
      call require_range(fault, "water%density", water%density, 500.0_wp, 2000.0_wp, "kg/m3")
      call require_range(fault, "water%viscosity", water%viscosity, 1.0e-5_wp, 0.1_wp, "Pa s")
      call require_range(fault, "stepping%longest_substep", settings%stepping%longest_substep, &
                         1.0e-6_wp, 1.0e12_wp, "s")
      call resolve_scheme(settings%kpp, water%density, model%scheme, fault)
      if (fault == "") call droplet_bins(settings%droplets, oil, water, diameters, speeds, fault)
      if (fault /= "") return
      call tabulate_breakup(settings%breakup, diameters, oil, water, model%breakup, fault)
      call tabulate_coalescence(settings%breakup, diameters, oil, water, model%coalescence, fault)
      call resolve_particles(settings%aggregates, water, model%sediments, model%aggregates, fault)
    end associate
    if (fault /= "") return

    associate (given => model%settings%aggregates, sediments => model%sediments, &
               aggregates => model%aggregates)
      model%droplets = size(diameters)
      model%diameters = [diameters, given%sediment_diameters(:sediments), &
                         given%diameters(:aggregates), given%diameters(:aggregates)]
      model%rise_speeds = [speeds, -given%sediment_settling_speeds(:sediments), &
                           -given%settling_speeds(:aggregates), -given%settling_speeds(:aggregates)]
      model%masses = [model%settings%oil%density*pi/6.0_wp*diameters**3, &
                      floc_mass(model%diameters(size(diameters) + 1:), given, model%settings%water)]
      model%classes = size(model%diameters)
      model%is_oil = [(i <= model%droplets .or. i > model%classes - aggregates, i=1, model%classes)]
    end associate
    allocate (model%inverse_speeds(model%classes), source=0.0_wp)
    do i = 1, model%classes
      if (abs(model%rise_speeds(i)) < 1.0e-30_wp) then
        model%rise_speeds(i) = 0.0_wp
      else
        model%inverse_speeds(i) = 1.0_wp/model%rise_speeds(i)
      end if
    end do
    model%all_rise = all(model%rise_speeds >= 0.0_wp)
    if (model%aggregates > 0) call build_pairs(model)
  end subroutine build

  pure subroutine build_pairs(model)
    type(oilmix_model), intent(inout) :: model

    associate (pairs => model%pairs, given => model%settings%aggregates)
      pairs%droplets = model%droplets
      pairs%sediments = model%sediments
      pairs%aggregates = model%aggregates
      pairs%particles = model%classes - model%aggregates
      pairs%masses = model%masses(:pairs%particles)
      pairs%sizes = model%diameters(:pairs%particles) &
                    *(given%collision_efficiency/6.0_wp)**(1.0_wp/3.0_wp)
      pairs%fixed_sediment = given%fixed_sediment
      pairs%oil_threshold = given%oil_threshold
      ! The slack keeps a bin whose diameter is the limit but for round-off.
      pairs%colliding = count(model%diameters(:model%droplets) <= &
                              (1.0_wp + 1.0e-9_wp)*given%largest_droplet)
      ! Sediment that is never used up would feed the aggregates without end.
      pairs%packed_volume = merge(given%collision_efficiency/pi, huge(pi), given%fixed_sediment)
      call tabulate_pairs(pairs)
    end associate
  end subroutine build_pairs
end module oilmix_model_setup
